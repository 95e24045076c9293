import type { ReactNode } from 'react';
import { SPARK } from './lines';

export function Spark({ path, className }: { path: string; className: string }): ReactNode {
  return (
    <svg
      aria-hidden
      viewBox={`0 0 ${SPARK.width} ${SPARK.height}`}
      preserveAspectRatio="none"
      className={className}
    >
      <path d={path} className="fill-none stroke-edge" strokeWidth={1.2} strokeLinejoin="round" />
    </svg>
  );
}
