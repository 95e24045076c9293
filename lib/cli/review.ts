import type { Command } from 'commander';

export const addReviewCommand: (program: Command) => void = () => undefined;
