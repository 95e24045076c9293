export default `
  CREATE TABLE memory (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL,
    at TEXT NOT NULL
  );
  ALTER TABLE holds ADD COLUMN backend TEXT NOT NULL DEFAULT 'null';
  ALTER TABLE holds ADD COLUMN forced INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE holds RENAME COLUMN place TO endpoint;
  UPDATE maintenance SET record = replace(record, '"place":', '"endpoint":');
`;
