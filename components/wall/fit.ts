/** Finds the largest text at which a wall's tiles fill their area without scrolling. */

/** The least that a tile needs, in ems, with the gap around it. */
const TILE = { width: 15, height: 6 };
/** In pixels. Smaller text cannot be read from across a room, so tiles are left out instead. */
const TEXT = { least: 13, most: 28 };

export interface Fit {
  columns: number;
  rows: number;
  fontSize: number;
  /** The ems that each tile has left over for a list of members. */
  spareHeight: number;
  /** A tile's width in ems. */
  width: number;
}

/** If `columns` times `rows` is less than `count`, not all of them fit. */
export function fitTiles(count: number, width: number, height: number): Fit {
  const most = (room: number, need: number): number => Math.max(1, Math.floor(room / need / TEXT.least));
  const [maxColumns, maxRows] = [most(width, TILE.width), most(height, TILE.height)];
  const fits = Array.from({ length: Math.min(maxColumns, Math.max(1, count)) }, (_, index): Fit => {
    const columns = index + 1;
    const rows = Math.min(maxRows, Math.max(1, Math.ceil(count / columns)));
    const fontSize = Math.min(TEXT.most, width / columns / TILE.width, height / rows / TILE.height);
    return {
      columns,
      rows,
      fontSize,
      spareHeight: height / rows / fontSize - TILE.height,
      width: width / columns / fontSize,
    };
  });
  const shown = ({ columns, rows }: Fit): number => Math.min(count, columns * rows);
  return fits.toSorted((a, b) => shown(b) - shown(a) || b.fontSize - a.fontSize || a.rows - b.rows)[0] as Fit;
}
