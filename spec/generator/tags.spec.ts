import { expect } from 'chai';
import fc from 'fast-check';
import { parseTags } from '../../lib/generator/tags.js';

const read = (comment) => {
  const { tags, mistakes } = parseTags(comment);
  return [...tags.map(({ name, words }) => [name, ...words].join('|')), ...mistakes.map(({ what }) => what)];
};

describe('the tag parser', () => {
  const cases = {
    'several tags on a line': ['/** @Scoped request @Named a @Primary */', 'Scoped|request', 'Named|a', 'Primary'],
    'a tag with no space around it': ['/**@Singleton*/', 'Singleton'],
    'a comment that ends in two stars': ['/** @Named a **/', 'Named|a'],
    'a tag after a sentence': ['/** Keeps the orders. @Singleton */', 'Singleton'],
    'a description on the next line': ['/**\n * @Produces\n * Connects.\n */', 'Produces'],
    'a list with commas': ['/** @Environments a, b,c */', 'Environments|a|b|c'],
    'words in quotes': [`/** @Environments "a, b" '@c' it's */`, `Environments|a, b|@c|it's`],
    "JSDoc's tags": ['/** @name a @param b @private @provides @decorator @deprecated @scope @Override */'],
    "Swagger's tag": ['/** @produces application/json */'],
    'a tag in code or a link': ['/** `@Singleton` {@link @Primary}\n * ```\n * @Dependent\n * ```\n */'],
    'an address or a package': ['/** ann@Singleton.example, @Singleton/core, @environment-a */'],
    'decorators in an example': [
      '/** @example\n * @Singleton() class A { @Inject(B) b }\n * @Dependent */',
      'Dependent',
    ],
    'a name that an object has': ['/** @constructor @toString @hasOwnProperty */'],
    'an empty name': ['/** @Named "" */', '@Named lacks its name.'],
    'a tag that ends a sentence': ['/** It is a @Singleton. */', '@Singleton is followed by ".".'],
    'a name from another encoding': ['/** @Named caf\uFFFD */', 'The name after @Named is not valid UTF-8.'],
    'two names': ['/** @Named a b */', '@Named takes one word, but "a b" follows it.'],
  };
  for (const [what, [comment, ...expected]] of Object.entries(cases)) {
    it(`reads ${what}`, () => expect(read(comment)).to.eql(expected));
  }

  const settings = { seed: Number(process.env.MODEL_SEED ?? 15), numRuns: 2000 };

  it('never throws on random text, and points only at an @', () => {
    const pieces = [
      '@',
      '@Named',
      '@Singleton',
      '@Environments',
      '@example',
      '@Scopd',
      ...'`"\'{}(*/,\\ \t\r\n\u2028\0'.split(''),
      '```',
      '{@',
    ];
    const piece = fc.oneof(
      { weight: 5, arbitrary: fc.constantFrom(...pieces) },
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    const property = fc.property(fc.array(piece, { maxLength: 40, size: 'max' }), (parts) => {
      const comment = `/**${parts.join('')}*/`;
      const { tags, mistakes } = parseTags(comment);
      for (const { offset } of [...tags, ...mistakes]) expect(comment[offset]).to.equal('@');
      for (const { name, offset, words } of tags) {
        expect(comment.startsWith(`@${name}`, offset)).to.equal(true);
        for (const word of words) expect(word).to.match(/^[^\r\n]+$/);
      }
    });
    fc.assert(property, settings);
  });

  it('gives back the tags that were written, in any layout and among any prose', () => {
    const word = fc.stringMatching(/^[\w$é名.:\\#-][\w$é名.:\\#@'"`{}-]{0,6}$/);
    const tag = fc.oneof(
      fc.tuple(fc.constantFrom('Singleton', 'Primary', 'Produces', 'ObservesAsync')),
      fc.tuple(fc.constantFrom('Named', 'Scoped', 'Provided'), word),
      fc.tuple(fc.constantFrom('Environments', 'Intercepted'), word, word),
    );
    const gaps = [
      ' ',
      '\t',
      '\n',
      '\n * ',
      '\r\n *',
      '\n * Some prose, by a@b.example.\n * ',
      ' @param a Not `@Named`.\n',
    ];
    const property = fc.property(
      fc.array(fc.tuple(fc.constantFrom(...gaps), tag)),
      fc.constantFrom('', ...gaps),
      (written, last) => {
        const comment = `/**${written.map(([gap, words]) => `${gap}@${words.join(' ')}`).join('')}${last}*/`;
        expect(read(comment)).to.eql(written.map(([, words]) => words.join('|')));
      },
    );
    fc.assert(property, settings);
  });

  it('gets through a huge comment', () => {
    for (const piece of ['*', ' ', '`', '{@', ' @a', ' @Named "', ' @Primary', '```a']) {
      expect(parseTags(`/** @Dependent\n${piece.repeat(50_000)}\n*/`).tags[0]).to.include({ name: 'Dependent' });
    }
  });
});
