import access from './access';
import actions from './actions';
import changes from './changes';
import evidence from './evidence';
import holdSlots from './hold-slots';
import maintenance from './maintenance';
import review from './review';
import tokenUse from './token-use';
import watching from './watching';

/** Data version N is the result of the first N of these. One that has been released is never edited: add another. */
export const MIGRATIONS: readonly string[] = [
  changes,
  maintenance,
  watching,
  access,
  review,
  evidence,
  actions,
  tokenUse,
  holdSlots,
];
