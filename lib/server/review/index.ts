import type { Core, Feature } from '@/lib/server/core';

export const createReview: (core: Core) => Feature = () => ({ routes: [] });
