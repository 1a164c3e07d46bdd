// How the output reaches a declaration.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { ts } from 'ts-morph';
import { GLOBAL, type Reference } from '../model.js';
import { toIdentifier, upperFirst } from '../names.js';
import { followed, symbolAt } from './nodes.js';
import type { SourceProject } from './project.js';
import { isRelative, type ModuleUse } from './specifiers.js';

/** An export, and the names that lead on from it if it is a namespace. */
export interface Route {
  readonly reference: Reference;
  readonly members: readonly string[];
  /** It was exported with `export type`, so it is not there at run time. */
  readonly isTypeOnly: boolean;
}

/** The name that it is declared with or, for an anonymous default export, its file's. */
export function declaredName(symbol: ts.Symbol): string {
  const declaration = symbol.declarations![0]!;
  const name = ts.getNameOfDeclaration(declaration);
  if (name && ts.isIdentifier(name)) return name.text;
  const stem = toIdentifier(basename(declaration.getSourceFile().fileName).replace(/(\.d)?\.\w+$/, ''));
  return symbol.flags & ts.SymbolFlags.Class ? upperFirst(stem) : stem;
}

export class References {
  readonly #project: SourceProject;
  readonly #checker: ts.TypeChecker;
  readonly #exports = new Map<ts.Symbol, Map<ts.Symbol, Route>>();
  /** What the project imports from packages and referenced projects, by the specifiers that it uses. */
  readonly #imported = new Map<ts.Symbol, Route>();
  /** The referenced projects that the output's project reaches by relative paths. */
  readonly #neighbours = new Set<string | undefined>([undefined]);
  readonly #beanbus = new Map<ts.Symbol, string>();

  constructor(project: SourceProject, uses: readonly ModuleUse[]) {
    this.#project = project;
    this.#checker = project.checker;
    const seen = new Set<string>();
    const isAway = ({ file }: ModuleUse): number => Number(project.referencedProjectOf(file) !== undefined);
    for (const use of uses.toSorted((a, b) => isAway(a) - isAway(b))) this.#learn(use, !isAway(use), seen);
  }

  /** The name under which beanbus exports the symbol, if it does. */
  nameInBeanbus(symbol: ts.Symbol | undefined): string | undefined {
    return symbol && this.#beanbus.get(symbol);
  }

  routeTo(symbol: ts.Symbol): Route | undefined {
    const declaration = symbol.declarations![0]!;
    const file = declaration.getSourceFile();
    const own = this.#project.isSource(file) ? this.#exportedBy(file, symbol) : undefined;
    const owner = this.#project.referencedProjectOf(file);
    if (own && owner === undefined && !this.#beanbus.has(symbol)) return own;
    const imported = this.#imported.get(symbol) ?? (this.#neighbours.has(owner) ? own : undefined);
    return imported ?? this.#throughScope(symbol, declaration) ?? (own && this.#throughName(symbol, file));
  }

  #learn({ specifier }: ModuleUse, isHome: boolean, seen: Set<string>): void {
    const module = this.#checker.getSymbolAtLocation(specifier);
    const target = module?.declarations?.[0]?.getSourceFile();
    if (!module || !target) return;
    const owner = this.#project.referencedProjectOf(target);
    const isOwn = module.declarations![0] === target && this.#project.isSource(target) && owner === undefined;
    const isBeanbus = /^beanbus(\/bus)?$/.test(specifier.text);
    if ((isOwn && !isBeanbus) || (!isHome && isRelative(specifier.text))) return;
    if (isRelative(specifier.text)) this.#neighbours.add(owner);
    const from = isRelative(specifier.text) ? target.fileName : specifier.text;
    if (seen.has(`${from} in ${target.fileName}`)) return;
    seen.add(`${from} in ${target.fileName}`);
    // A referenced project may have packages and aliases that the output cannot reach.
    const isAmbient = module.declarations![0] !== target;
    const isReached = isHome || isAmbient || this.#project.resolve(from) === target;
    for (const [symbol, route] of this.#exportsOf(module, from)) {
      if (isBeanbus) this.#beanbus.set(symbol, route.reference.exported);
      if (isReached) this.#offer(symbol, { ...route, reference: { ...route.reference, from } });
    }
    // `export =` is the default import, but is not among the exports.
    const whole = module.exports?.get(ts.InternalSymbolName.ExportEquals);
    const symbol = followed(this.#checker, whole);
    if (!symbol || !isReached) return;
    this.#offer(symbol, {
      reference: { from, exported: 'default', name: declaredName(symbol) },
      members: [],
      isTypeOnly: false,
    });
  }

  #offer(symbol: ts.Symbol, route: Route): void {
    const known = this.#imported.get(symbol);
    if (!known || (known.isTypeOnly && !route.isTypeOnly)) this.#imported.set(symbol, route);
  }

  #exportedBy(file: ts.SourceFile, symbol: ts.Symbol, from = file.fileName): Route | undefined {
    const module = this.#checker.getSymbolAtLocation(file);
    const route = module && this.#exportsOf(module, from).get(symbol);
    return route && { ...route, reference: { ...route.reference, from } };
  }

  #exportsOf(module: ts.Symbol, from: string): Map<ts.Symbol, Route> {
    let routes = this.#exports.get(module);
    if (routes) return routes;
    this.#exports.set(module, (routes = new Map()));
    for (const exported of this.#checker.getExportsOfModule(module)) {
      const symbol = followed(this.#checker, exported);
      if (!symbol) continue;
      const [name, known] = [declaredName(symbol), routes.get(symbol)];
      const isTypeOnly = this.#isTypeOnly(module, exported);
      if (known && (isTypeOnly || (!known.isTypeOnly && exported.name !== name))) continue;
      routes.set(symbol, { reference: { from, exported: exported.name, name }, members: [], isTypeOnly });
    }
    return routes;
  }

  #isTypeOnly(module: ts.Symbol, exported: ts.Symbol): boolean {
    for (let step: ts.Symbol | undefined = exported; step && step.flags & ts.SymbolFlags.Alias;) {
      if (step.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)) return true;
      step = this.#checker.getImmediateAliasedSymbol(step);
    }
    // What `export type *` passes on is no property of the module.
    const isStarred =
      !module.exports?.has(exported.escapedName) && module.exports?.has(ts.InternalSymbolName.ExportStar);
    return isStarred === true && !this.#checker.getPropertyOfType(this.#checker.getTypeOfSymbol(module), exported.name);
  }

  /** A global, or a member of a namespace or an enum. */
  #throughScope(symbol: ts.Symbol, declaration: ts.Declaration): Route | undefined {
    const meaning = ts.SymbolFlags.Type | ts.SymbolFlags.Value | ts.SymbolFlags.Namespace;
    if (this.#checker.resolveName(symbol.name, undefined, meaning, false) === symbol) {
      return { reference: { from: GLOBAL, exported: symbol.name, name: symbol.name }, members: [], isTypeOnly: false };
    }
    const scope = ts.findAncestor(
      declaration.parent,
      (node) => ts.isModuleDeclaration(node) || ts.isEnumDeclaration(node),
    );
    const outer = scope && symbolAt(this.#checker, (scope as ts.ModuleDeclaration).name);
    const route = outer?.exports?.has(symbol.escapedName) ? this.routeTo(outer) : undefined;
    return route && { ...route, members: [...route.members, symbol.name] };
  }

  /** For a referenced project's file that nothing imports: its package's name or a path alias, if one leads there. */
  #throughName(symbol: ts.Symbol, file: ts.SourceFile): Route | undefined {
    const manifest = ts.findConfigFile(file.fileName, existsSync, 'package.json');
    const name =
      manifest &&
      (ts.readConfigFile(manifest, (path) => ts.sys.readFile(path)).config as { name?: string } | undefined)?.name;
    const steps = file.fileName.replace(/\.\w+$/, '').split('/');
    const tails = steps.map((_, i) => steps.slice(-i - 1).join('/')).flatMap((tail) => [tail, `${tail}.js`]);
    const patterns = [...(name ? [name, `${name}/*`] : []), ...Object.keys(this.#project.options.paths ?? {})];
    for (const specifier of new Set(
      patterns.flatMap((pattern) => tails.map((tail) => pattern.replace('*', () => tail))),
    )) {
      const target = this.#project.resolve(specifier);
      const route = target && this.#exportedBy(target, symbol, specifier);
      if (route) return route;
    }
    return undefined;
  }
}
