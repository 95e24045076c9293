import access from './access';
import changes from './changes';
import maintenance from './maintenance';
import review from './review';
import watch from './watch';

/** Data version N is the result of the first N of these. One that has been released is never edited: add another. */
export const MIGRATIONS: readonly string[] = [changes, maintenance, watch, access, review];
