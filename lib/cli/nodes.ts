import type { Command } from 'commander';

export const addNodeCommands: (program: Command) => void = () => undefined;
