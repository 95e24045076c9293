export default `
  ALTER TABLE holds RENAME COLUMN place TO endpoint;
  UPDATE maintenance SET record = replace(record, '"place":', '"endpoint":');
`;
