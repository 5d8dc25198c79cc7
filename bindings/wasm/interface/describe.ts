// Prints the types of the package in the given folder, as the facts of tests/interface/facts.py.

import { join } from "node:path";
import ts from "typescript";

/** Whether users supply a value, or are given it. */
type Direction = "in" | "out";

const entry = join(process.argv[2] ?? ".", "interface/exported.ts");
const program = ts.createProgram([entry], {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: [],
});
const checker = program.getTypeChecker();
const source = program.getSourceFile(entry);
const module = source && checker.getSymbolAtLocation(source);
if (!module) throw new Error(`cannot read ${entry}`);

const resolve = (symbol: ts.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const exported = checker.getExportsOfModule(module);
const exportedTypes = new Set(exported.map(resolve));
const say = (path: string, fact: string) => console.log(`${path}: ${fact}`);
const text = (type: ts.Type) =>
  checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);

function isBuiltIn(symbol: ts.Symbol | undefined): boolean {
  const file = symbol?.declarations?.[0]?.getSourceFile();
  return file !== undefined && program.isSourceFileDefaultLibrary(file);
}

/** Whether it is written between braces, as a `Record` is too. */
function isInline(type: ts.Type): boolean {
  return ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.TypeLiteral) !== 0;
}

function isPrivate({ valueDeclaration, name }: ts.Symbol): boolean {
  const flags = valueDeclaration ? ts.getCombinedModifierFlags(valueDeclaration) : 0;
  return name.startsWith("#") || (flags & ts.ModifierFlags.Private) !== 0;
}

/** What users supply is spelt out in place, so that a field that it comes to require shows. */
function describe(path: string, type: ts.Type, direction: Direction): void {
  const symbol = type.aliasSymbol ?? type.getSymbol();
  const isExportedType = symbol && exportedTypes.has(symbol) && !type.getCallSignatures().length;
  if (direction === "out" && isExportedType) say(path, text(type));
  else spellOut(path, type, direction);
}

function spellOut(path: string, type: ts.Type, direction: Direction): void {
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
  const isStandard = isBuiltIn(type.getSymbol()) && !isInline(type);
  if (type.isUnion()) {
    describeUnion(path, type, direction);
  } else if (checker.isArrayType(type)) {
    const [item] = checker.getTypeArguments(type as ts.TypeReference);
    if (item) describe(`${path}[]`, item, direction);
  } else if (!isObject || checker.isTupleType(type) || isStandard) {
    say(path, text(type));
  } else {
    describeObject(path, type, direction);
  }
}

/** Users may be given a new word or shape, and may supply anything new. A new null breaks them. */
function describeUnion(path: string, union: ts.UnionType, direction: Direction): void {
  const isOpen = (type: ts.Type) => direction === "in" || type.isStringLiteral() || isInline(type);
  for (const member of union.types.filter(isOpen)) describe(path, member, direction);
  const closed = union.types.filter((type) => !isOpen(type)).map(text);
  if (direction === "out") say(path, closed.sort().join(" | ") || "a choice");
}

function describeObject(path: string, type: ts.Type, direction: Direction): void {
  const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
  say(path, signatures.length ? "function" : "object");
  for (const signature of signatures) describeCall(path, signature);
  for (const index of checker.getIndexInfosOfType(type))
    describe(`${path}[${text(index.keyType)}]`, index.type, direction);
  for (const property of type.getProperties()) {
    const isInherited = isBuiltIn(property) || property.name === "prototype";
    if (isPrivate(property) || isInherited) continue;
    const member = `${path}.${property.name}`;
    // Each member of `Requests` is a request that users may make or not.
    const isOptional = property.flags & ts.SymbolFlags.Optional || path === "Requests";
    if (direction === "in" && !isOptional) say(member, "required");
    describe(member, checker.getTypeOfSymbol(property), direction);
  }
}

function describeCall(path: string, signature: ts.Signature): void {
  for (const [position, parameter] of signature.parameters.entries()) {
    const declaration = parameter.valueDeclaration as ts.ParameterDeclaration;
    if (!checker.isOptionalParameter(declaration)) say(`${path}(${position})`, "required");
    describe(`${path}(${position})`, checker.getTypeOfSymbol(parameter), "in");
  }
  describe(`${path}()`, signature.getReturnType(), "out");
}

for (const alias of exported) {
  const symbol = resolve(alias);
  const direction = alias.name === "Requests" ? "in" : "out";
  if (symbol.flags & ts.SymbolFlags.Value) {
    const path = symbol.flags & ts.SymbolFlags.Class ? `new ${alias.name}` : alias.name;
    spellOut(path, checker.getTypeOfSymbol(symbol), direction);
  }
  if (symbol.flags & ts.SymbolFlags.Type)
    spellOut(alias.name, checker.getDeclaredTypeOfSymbol(symbol), direction);
}
