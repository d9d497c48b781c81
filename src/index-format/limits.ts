/** About twenty million entries. Offsets into the file must fit in 31 bits. */
export const LARGEST_INDEX = 2 ** 31 - 1;
