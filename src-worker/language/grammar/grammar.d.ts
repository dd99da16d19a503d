declare module "*.grammar" {
  export const parser: import("@lezer/lr").LRParser;
}

declare module "*.grammar.terms" {
  export const space: number;
  export const Pipe: number, ModifierName: number, ArgumentsOpen: number, Argument: number, As: number, Alias: number;
  export const Operator: number, SetOperator: number, NullTest: number, And: number, Or: number, Not: number;
  export const Open: number, Close: number, ListOpen: number, ListClose: number, Comma: number, Item: number;
  export const Path: number, FunctionName: number, Quoted: number, Phrase: number, Bare: number, Word: number;
  export const Stray: number, Missing: number;
}
