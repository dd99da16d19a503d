// AssemblyScript. Positions that cross this boundary count from the text's start; within, they are addresses.

export { findAccessPart } from "./access";
export { findLevels } from "./levels";
export { countLines, findLines, linesAreClean } from "./lines";
export { findByte, markRows, sift, siftedLines } from "./search";
export { boundsWritten, fitShapes } from "./shapes";
export { findTimes } from "./times";
