import { Search } from 'lucide-react';
import { type ComponentProps, type ReactNode, memo, useId } from 'react';

export const SearchBox = memo(function SearchBox({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (value: string) => void;
}): ReactNode {
  return (
    <div className="relative w-full min-w-0 sm:w-60">
      <Search aria-hidden size={14} className="absolute top-2.25 left-2.5 text-muted" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        className="control w-full pl-8"
        value={value}
        onChange={({ target }) => onChange(target.value)}
      />
    </div>
  );
});

function Labelled({ id, label, children }: { id: string; label: string; children: ReactNode }): ReactNode {
  return (
    <div className="grid content-start gap-1">
      <label htmlFor={id} className="font-medium">
        {label}
      </label>
      {children}
    </div>
  );
}

export function TextField({
  label,
  help,
  ...input
}: ComponentProps<'input'> & { label: string; help?: string }): ReactNode {
  const id = useId();
  return (
    <Labelled id={id} label={label}>
      <input
        id={id}
        aria-describedby={help && `${id}-help`}
        className="control w-full"
        autoComplete="off"
        spellCheck={false}
        {...input}
      />
      {help && (
        <p id={`${id}-help`} className="text-xs text-muted">
          {help}
        </p>
      )}
    </Labelled>
  );
}

/** `choices` maps each value to its label. */
export function SelectField({
  label,
  choices,
  ...select
}: ComponentProps<'select'> & { label: string; choices: Record<string, string> }): ReactNode {
  const id = useId();
  return (
    <Labelled id={id} label={label}>
      <select id={id} className="control w-full" {...select}>
        {Object.entries(choices).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </Labelled>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  choices: [value: string, text: string][];
  onChange: (value: string) => void;
}

/** A choice in a toolbar. A value from the URL that is not among the choices is shown as it is. */
export function Select({ label, value, choices, onChange }: ChoiceProps): ReactNode {
  const all = choices.some(([one]) => one === value) ? choices : [...choices, [value, value]];
  return (
    <select
      aria-label={label}
      className="control max-w-full"
      value={value}
      onChange={({ target }) => onChange(target.value)}
    >
      {all.map(([one, text]) => (
        <option key={one} value={one}>
          {text}
        </option>
      ))}
    </select>
  );
}

/** A row of buttons, of which one is pressed. */
export function SegmentedControl({ label, value, choices, onChange }: ChoiceProps): ReactNode {
  return (
    <div role="group" aria-label={label} className="flex flex-wrap gap-0.5">
      {choices.map(([one, text]) => (
        <button
          key={one}
          type="button"
          aria-pressed={value === one}
          onClick={() => onChange(one)}
          className="h-8 rounded-md px-2.5 whitespace-nowrap text-muted tabular-nums hover:text-ink aria-pressed:bg-raised aria-pressed:text-ink"
        >
          {text}
        </button>
      ))}
    </div>
  );
}

export function Checkbox({ label, ...input }: ComponentProps<'input'> & { label: ReactNode }): ReactNode {
  return (
    <label className="flex min-h-6 items-center gap-2">
      <input type="checkbox" {...input} />
      <span>{label}</span>
    </label>
  );
}
