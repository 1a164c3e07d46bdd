// Finds the tags in the text of one comment.
import { didYouMean } from '../core/suggest.js';

/** How many words each tag takes, and an example of them. */
const TAGS = {
  Singleton: [0, 0],
  ApplicationScoped: [0, 0],
  SessionScoped: [0, 0],
  Dependent: [0, 0],
  Scoped: [1, 1, 'request'],
  Produces: [0, 1, 'singleton'],
  Provided: [0, 1, 'session'],
  Named: [1, 1, 'smtp'],
  Primary: [0, 0],
  Environments: [1, Infinity, 'development test'],
  Intercepted: [1, Infinity, 'logged timed'],
  Decorated: [1, Infinity, 'withRetry'],
  Observes: [0, 0],
  ObservesAsync: [0, 0],
  Entrypoint: [0, 0],
  Assisted: [0, 0],
} satisfies Record<string, readonly [least: number, most: number, example?: string]>;

export type TagName = keyof typeof TAGS;

const NAMES = Object.keys(TAGS) as TagName[];

/** What users of the decorators or of other containers would try. */
const ADVICE = new Map([
  ['RequestScoped', 'Write @Scoped request.'],
  ['Inject', "Take the bean as a constructor's parameter, which needs no tag."],
  ['Injectable', 'Give the class a scope, such as @ApplicationScoped.'],
  ['PostConstruct', 'Name the method onPostConstruct.'],
  ['PreDestroy', 'Name the method onPreDestroy.'],
]);

export interface Tag {
  readonly name: TagName;
  readonly words: readonly string[];
  /** Where its `@` is in the comment. */
  readonly offset: number;
}

export interface TagMistake {
  readonly offset: number;
  readonly what: string;
  readonly fix: string;
}

export interface ParsedComment {
  readonly tags: Tag[];
  readonly mistakes: TagMistake[];
}

/** Code and inline links, which are passed over, or else a tag. */
const PIECES = /```[^]*?```|`[^`\r\n]*`|\{@[^{}]*\}|(?<=^|[\s*])@(\p{L}[\p{L}\p{N}_]*)/gu;
const WORD = /[^\S\r\n]*(?:"([^"\r\n]*)"|'([^'\r\n]*)'|(?!@)(\S+))/y;

function isTagName(name: string): name is TagName {
  return Object.hasOwn(TAGS, name);
}

/** The fix for a tag that was surely meant for us. Any other belongs to JSDoc or to another tool. */
function adviceOn(name: string, rest: string): string | undefined {
  // As Swagger's comments have it: @produces application/json
  if (name === 'produces' && /^ +\w+\//.test(rest)) return undefined;
  const candidates = /^\p{Lu}/u.test(name) ? NAMES : NAMES.filter((each) => each.toLowerCase() === name.toLowerCase());
  return ADVICE.get(name) ?? (didYouMean(name, candidates).trim() || undefined);
}

/** The words from `start` to the next tag or the end of the line. */
function readWords(text: string, start: number, isList: boolean): { words: string[]; end: number; isOpen: boolean } {
  const words: string[] = [];
  let [end, isOpen] = [start, false];
  for (let match; (WORD.lastIndex = end), (match = WORD.exec(text)); end += match[0].length) {
    const [, double, single, bare] = match;
    isOpen ||= /^["']/.test(bare ?? '');
    if (bare !== undefined && isList) words.push(...bare.split(',').filter(Boolean));
    else words.push(double ?? single ?? bare!);
  }
  return { words, end, isOpen };
}

function mistakeIn(name: TagName, words: readonly string[]): Omit<TagMistake, 'offset'> | undefined {
  const [least, most, example] = TAGS[name] as readonly [number, number, string?];
  if (words.length < least || words.includes('')) {
    return { what: `@${name} lacks its name.`, fix: `Write it on the same line, as in @${name} ${example}.` };
  }
  if (words.some((word) => word.includes('\uFFFD'))) {
    return { what: `The name after @${name} is not valid UTF-8.`, fix: 'Save the file as UTF-8.' };
  }
  if (words.length <= most) return undefined;
  return {
    what: `@${name} takes ${most === 0 ? 'nothing' : 'one word'}, but ${JSON.stringify(words.join(' '))} follows it.`,
    fix: 'Put the description on a line of its own. To mention a tag in a sentence, put it in backticks.',
  };
}

/** Reads a block comment, given with its delimiters. */
export function parseTags(comment: string): ParsedComment {
  const text = comment.slice(0, -2).replace(/(?<!\*)\*+$/, '');
  const parsed: ParsedComment = { tags: [], mistakes: [] };
  const pieces = new RegExp(PIECES);
  let inExample = false;
  for (let match; (match = pieces.exec(text));) {
    const [{ 1: name, index: offset }, start] = [match, pieces.lastIndex];
    const rest = text.slice(start, start + 40);
    // A package's name, or a decorator in sample code.
    if (name === undefined || /^[/-]\w/.test(rest) || (inExample && rest.startsWith('('))) continue;
    if (!isTagName(name)) {
      const fix = inExample ? undefined : adviceOn(name, rest);
      if (fix) parsed.mistakes.push({ offset, what: `@${name} is not a tag.`, fix });
      inExample ||= name === 'example';
    } else if (/^\S/.test(rest)) {
      parsed.mistakes.push({
        offset,
        what: `@${name} is followed by ${JSON.stringify(rest[0])}.`,
        fix: `Write ${[`@${name}`, ...TAGS[name].slice(2)].join(' ')}. To mention a tag in a sentence, put it in backticks.`,
      });
    } else {
      const { words, end, isOpen } = readWords(text, start, TAGS[name][1] > 1);
      const mistake = isOpen
        ? { what: `A quote after @${name} is not closed.`, fix: 'Close it.' }
        : mistakeIn(name, words);
      if (mistake) parsed.mistakes.push({ offset, ...mistake });
      else parsed.tags.push({ name, words, offset });
      pieces.lastIndex = end;
    }
  }
  return parsed;
}
