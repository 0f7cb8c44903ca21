/** The trace gives the restart of a wire service as a fault of this name. The page cannot load the whole catalog. */
export const RESTART = "restart";
