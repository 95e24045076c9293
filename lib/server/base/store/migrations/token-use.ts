export default `
  ALTER TABLE tokens ADD COLUMN lastUsedAt TEXT;
  ALTER TABLE tokens ADD COLUMN creatorLeftAt TEXT;
`;
