/**
 * Where the manuals and the distributions' packages put a control page, the likeliest first. The driver also
 * tries each with a slash at its end.
 */
export const USUAL_CONTROL_PATHS = [
  '/jkstatus',
  '/balancer-manager',
  '/jkmanager',
  '/jk-manager',
  '/jk-status',
  '/jk_status',
  '/balancer_manager',
  '/balancer',
  '/status',
  '/',
];
