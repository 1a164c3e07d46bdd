/** A module gives its chart under this symbol, so the command need not share a copy of the library with it. */
export const CHART = Symbol.for('beanbus.chart');
