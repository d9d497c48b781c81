/** The addon's hold on a descriptor, which is closed at the latest when this is collected. */
export interface InotifyHandle {
  readonly isHandle: never;
}

interface Request {
  readonly watcher: InotifyHandle;
}

/** The functions of `native/watch.c`. A negative number is an errno. */
export interface Inotify {
  open(): InotifyHandle | number;
  close(request: Request): void;
  /** `path` is closed by a NUL. `fileSystem[0]` gets the type that `statfs` gives, or 0 if the directory has just gone. */
  addWatch(request: Request & { path: Buffer; mask: number; fileSystem: Uint32Array }): number;
  removeWatch(request: Request & { id: number }): void;
  /** Never blocks. Returns the length, which is 0 if there are none. */
  readEvents(request: Request & { target: Buffer }): number;
  /** Resolves when there are events, or on `stopAwaiting` or `close`. It keeps the process alive till then. */
  awaitEvents(request: Request): Promise<number>;
  stopAwaiting(request: Request): void;
  /** The descriptor is of the mount table. 0 unless that has changed since it was opened or last asked about. */
  haveMountsChanged(request: { descriptor: number }): number;
}
