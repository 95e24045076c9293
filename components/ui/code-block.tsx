import { Check, Copy } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { Button } from './button';

export function CodeBlock({ name, code }: { name: string; code: string }): ReactNode {
  const [copied, setCopied] = useState<string>();
  const block = useRef<HTMLPreElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(code);
      setCopied(code);
    } catch {
      // Without clipboard permission, the text is selected so that the user can copy it with one keystroke.
      if (block.current) getSelection()?.selectAllChildren(block.current);
    }
  }
  return (
    <div className="min-w-0 rounded-md border bg-page">
      <div className="flex items-center justify-between border-b pl-3 text-xs text-muted">
        {name}
        <Button look="quiet" aria-label={`Copy ${name}`} onClick={() => void copy()}>
          {copied === code ? <Check aria-hidden size={14} /> : <Copy aria-hidden size={14} />}
        </Button>
      </div>
      <pre ref={block} className="p-3 font-mono text-xs leading-5 wrap-anywhere whitespace-pre-wrap">
        {code}
      </pre>
    </div>
  );
}
