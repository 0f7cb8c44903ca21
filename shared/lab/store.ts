import type { Resumption } from "../engine/run.ts";
import type { Commit } from "./commit.ts";
import type { Position } from "./commit-buffer.ts";
import type { Snapshot } from "./snapshot.ts";

/** Where a live network's commits go. */
export interface Store {
  /** The stored run that this process carries on, if there is one. */
  readonly resumed: (Resumption & Pick<Commit, "pace"> & { readonly position: Position }) | undefined;
  /** Its number in JetStream, where others can read it. */
  readonly run?: number;
  readonly domain?: string;
  /** Why the commit under way is not getting through. */
  readonly trouble?: string;
  /** The next commit should hold the whole disks. */
  readonly wantsBase: boolean;
  /** One at a time. Resolves when the commit is safe, however long that takes. */
  commit(commit: Commit): Promise<void>;
  snapshot(): Promise<Snapshot>;
}
