import { type Command, Option } from 'commander';
import { lowerPriority } from '@/lib/server/base/priority';
import { backUp } from '@/lib/server/base/store/backup';
import { defaultDataDir } from '@/lib/server/base/store/store';
import { print } from './output';

export function dataDirOption(): Option {
  return new Option('--data-dir <dir>', 'where Steelyard keeps its data')
    .env('STEELYARD_DATA_DIR')
    .default(defaultDataDir());
}

export function addBackupCommand(program: Command): void {
  program
    .command('backup')
    .description('write a consistent copy of the data, even while the server runs')
    .argument('<file>', 'a file that does not exist yet')
    .addOption(dataDirOption())
    .action(async (file: string, { dataDir }: { dataDir: string }) => {
      lowerPriority();
      await backUp(dataDir, file);
      print(`Copied the data in ${dataDir} to ${file}.`);
    });
}
