export { FrontendPage as default } from '@/components/frontends/frontend-page';
