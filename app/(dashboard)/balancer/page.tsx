export { BalancerPage as default } from '@/components/balancers/balancer-page';
