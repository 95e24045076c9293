/** Whether the first x.y.z in `text` is older than `version`. Text that hides its version is taken to be current. */
export function isBefore(text: string, version: string): boolean {
  const actual = /\d+\.\d+(\.\d+)?/.exec(text)?.[0].split('.').map(Number);
  if (!actual) return false;
  const differences = version.split('.').map((part, index) => (actual[index] ?? Infinity) - Number(part));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}
