'use client';

import type { ReactNode } from 'react';
import { Missing } from '@/components/shell/missing';
import { SegmentedControl } from '@/components/ui/inputs';
import { PageHeader } from '@/components/ui/layout';
import { useFrontends } from '@/lib/client/fleet';
import { useParam } from '@/lib/client/url-state';
import { FileReview } from './file-review';
import { FrontendReview } from './frontend-review';

export function ReviewPage(): ReactNode {
  const frontends = useFrontends() ?? [];
  const [name, setName] = useParam('frontend');
  const [of, setOf] = useParam('of');
  const frontend = name ? frontends.find((one) => one.name === name) : frontends[0];
  if (name && !frontend) return <Missing what="front end" />;
  const live = of !== 'file' && frontend;
  return (
    <>
      <PageHeader title="Review" below="What is wrong with a configuration, before it fails.">
        {live && (
          <select
            aria-label="Front end"
            className="control max-w-64"
            value={frontend.name}
            onChange={({ target }) => setName(target.value)}
          >
            {frontends.map((one) => (
              <option key={one.name}>{one.name}</option>
            ))}
          </select>
        )}
        <SegmentedControl
          label="What to review"
          value={live ? '' : 'file'}
          onChange={setOf}
          choices={[
            ['', 'A front end'],
            ['file', 'A file'],
          ]}
        />
      </PageHeader>
      {live ? <FrontendReview key={frontend.name} frontend={frontend} /> : <FileReview />}
    </>
  );
}
