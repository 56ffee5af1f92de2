// Reads the scenes that `scenes.rs` writes.

/**
 * @param {Recording} recording
 * @param {number} number
 * @returns {Scene}
 */
function sceneOf({ lines, scenes }, number) {
  /** @type {[number, number, number][][]} */
  const lists = JSON.parse(lines[number]);
  const [marks, frames, wires] = lists.map((list) => {
    /** @type {Point} */
    let at = [0, 0];
    return list.map(([shape, right, up]) => {
      at = beyond(at, [right, up]);
      return [at, ...JSON.parse(lines[scenes + shape])];
    });
  });
  const indices = new Map(frames.map(([, key], index) => [key, index]));
  /** @type {(key: number, around: number | null) => {key: number, within: number | null}} */
  const thing = (key, around) => ({ key, within: indices.get(around) ?? null });
  return {
    marks: marks.map(([at, key, around, role, label, reach]) => ({
      ...thing(key, around),
      at,
      role,
      label,
      reach,
    })),
    frames: frames.map(([low, key, around, label, size, way]) => ({
      ...thing(key, around),
      label,
      size,
      low,
      high: beyond(low, way),
    })),
    wires: wires.map(([post, key, around, ways, descends]) => ({
      ...thing(key, around),
      points: ways.map((/** @type {Point} */ way) => beyond(post, way)),
      post,
      descends,
    })),
  };
}

/** @type {(from: Point, way: Point) => Point} */
const beyond = (from, way) => [from[0] + way[0], from[1] + way[1]];
