import type { Context } from '../container/context.js';
import { sharedToken, type Token } from '../core/keys.js';

/** Fired in each context as it opens, with the name of its scope as the qualifier. */
export const ContextOpened: Token<Context> = /* @__PURE__ */ sharedToken('ContextOpened');

/** Fired in each context before its beans end, with the name of its scope as the qualifier. */
export const ContextEnding: Token<Context> = /* @__PURE__ */ sharedToken('ContextEnding');
