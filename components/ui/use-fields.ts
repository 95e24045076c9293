import { useState } from 'react';

interface Fields<Key extends string> {
  values: Record<Key, string>;
  /** The props of a field's input. */
  bind(key: Key): { value: string; onChange: (event: { target: { value: string } }) => void };
  /** Undefined for an empty field. */
  numberOf(key: Key, factor?: number): number | undefined;
}

/** The text in each field of a form. */
export function useFields<Key extends string>(initial: Record<Key, string>): Fields<Key> {
  const [values, setValues] = useState(initial);
  return {
    values,
    bind: (key) => ({
      value: values[key],
      onChange: ({ target }) => setValues({ ...values, [key]: target.value }),
    }),
    numberOf: (key, factor = 1) => (values[key] ? Number(values[key]) * factor : undefined),
  };
}
