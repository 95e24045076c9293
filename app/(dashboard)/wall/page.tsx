export { Wall as default } from '@/components/wall/wall';
