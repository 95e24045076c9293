import type { Command } from 'commander';

export const addAccessCommands: (program: Command) => void = () => undefined;
