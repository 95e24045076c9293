/** The process that reviews one file. It takes a request's body on standard input, and prints a status and the reply. */
import { buffer } from 'node:stream/consumers';
import { decodeText } from '@/lib/format/decode';
import { TooLargeError } from '@/lib/model/directives';
import { type FileReview, fileReviewRequestSchema } from '@/lib/model/review';
import { reviewFile } from '@/lib/review/file';
import { ApiError } from '@/lib/server/base/errors';
import { parseInput } from '@/lib/server/base/input';

function parseBody(body: Buffer): unknown {
  try {
    return JSON.parse(decodeText(body) || '{}');
  } catch {
    throw new ApiError(400, 'invalid', 'The body is not valid JSON.');
  }
}

function review(body: Buffer): FileReview {
  const { text, base64 = '' } = parseInput(fileReviewRequestSchema, parseBody(body));
  try {
    return reviewFile(text === undefined ? Buffer.from(base64, 'base64') : Buffer.from(text));
  } catch (error) {
    throw error instanceof TooLargeError
      ? new ApiError(413, 'too_large', `The file was not reviewed. ${error.message}`)
      : error;
  }
}

try {
  process.stdout.write(`200${JSON.stringify(review(await buffer(process.stdin)))}`);
} catch (error) {
  if (!(error instanceof ApiError)) throw error;
  process.stdout.write(
    `${error.status}${JSON.stringify({ error: { code: error.code, message: error.message } })}`,
  );
}
