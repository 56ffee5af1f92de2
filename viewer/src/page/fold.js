// What is left of a scene when boxes are folded. The page's scripts are joined into one.

/** @typedef {[number, number]} Point With the root at 0, and y going up. */
/** @typedef {{key: number, role: string, label: string, at: Point, reach: number, within: number | null}} Mark */
/** @typedef {{key: number, label: string, size: number, low: Point, high: Point, within: number | null, isFolded?: boolean}} Frame */
/** @typedef {{key: number, points: Point[], post: Point, descends: boolean, within: number | null}} Wire */
/** @typedef {{marks: Mark[], frames: Frame[], wires: Wire[]}} Scene */

const RADIUS = 11;

/**
 * A name that all copies of a box share, so that they are folded together.
 * @param {Frame} frame
 */
function kindOf(frame) {
  return `${frame.label} ${frame.size}`;
}

/**
 * Hides the inside of each box that `isFolded`, unless the token is there, and closes up the room.
 * @param {Scene} scene
 * @param {(frame: Frame) => boolean} isFolded
 * @param {number} tokenWire
 * @returns {Scene}
 */
function folded(scene, isFolded, tokenWire) {
  const around = new Set();
  let at = scene.wires.find((wire) => wire.key === tokenWire)?.within ?? null;
  for (; at !== null; at = scene.frames[at].within) around.add(at);

  /** @type {boolean[]} */
  const isShut = [];
  /** @param {{within: number | null}} thing */
  const shows = (thing) => thing.within === null || !isShut[thing.within];
  scene.frames.forEach((frame, index) => {
    isShut[index] = !shows(frame) || (isFolded(frame) && !around.has(index));
  });
  if (!isShut.includes(true)) return scene;

  const frames = scene.frames.map((frame, index) => ({ ...frame, isFolded: isShut[index] })).filter(shows);
  const rest = { frames, marks: scene.marks.filter(shows), wires: scene.wires.filter(shows) };
  const [x, y] = [squeeze(rest, 0), squeeze(rest, 1)];
  /** @type {(point: Point) => Point} */
  const move = (point) => [x(point[0]), y(point[1])];
  return {
    frames: frames.map((frame) => ({ ...frame, low: move(frame.low), high: move(frame.high) })),
    marks: rest.marks.map((mark) => ({ ...mark, at: move(mark.at) })),
    wires: rest.wires.map((wire) => ({ ...wire, points: wire.points.map(move), post: move(wire.post) })),
  };
}

/**
 * A map of one axis that cuts out the stretches of folded boxes in which nothing else is drawn.
 * It keeps the order of all that is drawn, so nothing comes to overlap.
 * @param {Scene} scene
 * @param {0 | 1} axis
 * @returns {(value: number) => number}
 */
function squeeze(scene, axis) {
  const ROOM = 6;
  /** @type {Point[]} */
  const taken = [];
  /** @type {(centre: number, reach: number) => void} */
  const take = (centre, reach) => void taken.push([centre - reach - ROOM, centre + reach + ROOM]);
  for (const mark of scene.marks) take(mark.at[axis], axis === 0 ? mark.reach : RADIUS);
  for (const wire of scene.wires) [...wire.points, wire.post].forEach((point) => take(point[axis], ROOM));
  for (const { low, high, label, isFolded } of scene.frames) {
    take(low[axis], 0);
    take(high[axis], 0);
    if (isFolded) taken.push([low[axis], low[axis] + (axis === 0 ? 8 * label.length + 28 : 4 * RADIUS)]);
  }
  taken.sort((a, b) => a[0] - b[0]);

  const shut = scene.frames.filter((frame) => frame.isFolded);
  /** @type {Point[]} */
  const cuts = [];
  let end = -Infinity;
  for (const [from, to] of taken) {
    if (from > end && shut.some(({ low, high }) => low[axis] <= end && from <= high[axis]))
      cuts.push([end, from]);
    end = Math.max(end, to);
  }
  return (value) => cuts.reduce((left, [from, to]) => left - Math.max(0, Math.min(value, to) - from), value);
}
