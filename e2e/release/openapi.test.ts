/** The OpenAPI document still describes everything in api.yaml. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Steelyard, startSteelyard } from '../support/steelyard';
import { type Json, fromListing, fromSchema, replyBreaks, requestBreaks, resolve, routes } from './shapes';

let steelyard: Steelyard;
let document: Json;

beforeAll(async () => {
  steelyard = await startSteelyard({ args: ['--demo'] });
  document = await steelyard.get('openapi.json');
});
afterAll(() => steelyard?.stop());

const read = (schema: Json = { type: 'object' }) => fromSchema(schema, document);
const jsonOf = (part: Json) => part?.content?.['application/json']?.schema;

function parametersSchema(parameters: Json[]) {
  return {
    type: 'object',
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
}

test.for(Object.entries(routes))('%s', ([name, listed]) => {
  const [method, path] = name.split(' ') as [string, string];
  const item = document.paths[path];
  const operation = item?.[method.toLowerCase()];
  expect(operation).toMatchObject({ operationId: listed.id, 'x-role': listed.role });

  const parameters = [...(item.parameters ?? []), ...(operation.parameters ?? [])]
    .map((one) => resolve(one, document))
    .filter((one) => one.in === 'query' || (one.in !== 'path' && one.required));
  const body = resolve(operation.requestBody, document);
  const responses = (statuses: RegExp) =>
    Object.keys(operation.responses)
      .filter((status) => statuses.test(status))
      .map((status) => resolve(operation.responses[status], document));
  const [successes, failures] = [responses(/^2/), responses(/^([45]|default)/)];

  expect([
    ...requestBreaks(fromListing(listed.query ?? {}, ''), read(parametersSchema(parameters)), 'query'),
    ...requestBreaks(fromListing(listed.body ?? listed['body?'] ?? {}, ''), read(jsonOf(body)), 'body'),
    ...(body?.required && !listed.body ? ['a body is now required'] : []),
    ...successes.flatMap((one) =>
      listed.reply ? replyBreaks(fromListing(listed.reply, ''), read(jsonOf(one)), 'reply') : [],
    ),
  ]).toEqual([]);
  expect(successes.flatMap(({ content }) => Object.keys(content ?? {}))).toEqual(
    expect.arrayContaining((listed.media ?? 'application/json').split(', ')),
  );
  // A failed change has its results beside the error, and may share its schema with one that succeeded.
  const error = fromListing({ 'error?': 'Problem' }, '');
  expect(failures.filter(jsonOf).flatMap((one) => replyBreaks(error, read(jsonOf(one)), 'failure'))).toEqual(
    [],
  );
});

test('the version of OpenAPI, and the ways to sign in', () => {
  expect(document.openapi).toMatch(/^3\./);
  expect(document.components.securitySchemes).toMatchObject({
    token: { type: 'http', scheme: 'bearer' },
    session: { type: 'apiKey', in: 'cookie', name: 'steelyard_session' },
  });
});
