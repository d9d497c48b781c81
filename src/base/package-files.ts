/** This module lies two folders below the package's root, both as source and inside a bundle. */
export function packageFile(relativePath: string): string {
  return `${__dirname}/../../${relativePath}`;
}
