// Draws scenes, and moves the camera. An element lives as long as its node, so that it can glide.

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function find(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @param {Element} element
 * @param {Record<string, string | number>} attributes
 */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
}

/**
 * A wire with its corners rounded.
 * @param {Point[]} points
 */
function pathOf(points) {
  /** @type {(from: Point, to: Point) => string} */
  const near = (from, to) => {
    const [x, y] = [0, 1].map((axis) => from[axis] + Math.max(-7, Math.min(7, to[axis] - from[axis])));
    return `${x} ${-y}`;
  };
  const stretches = points.map((point, at) => {
    const here = near(point, point);
    if (at === 0) return `M${here}`;
    if (at === points.length - 1) return `L${here}`;
    return `L${near(point, points[at - 1])}Q${here} ${near(point, points[at + 1])}`;
  });
  return stretches.join("");
}

/** The children of one group, by key. */
class Layer {
  /** @type {Map<number, SVGElement>} */
  #elements = new Map();

  /**
   * @param {Element} group
   * @param {string} markup What each child starts as.
   */
  constructor(group, markup) {
    this.group = group;
    group.innerHTML = markup;
    this.blank = group.removeChild(group.children[0]);
  }

  /**
   * @template {{key: number}} T
   * @param {T[]} things
   * @param {(element: SVGElement, thing: T) => void} draw
   */
  show(things, draw) {
    const old = this.#elements;
    this.#elements = new Map();
    for (const thing of things) {
      const element = old.get(thing.key) ?? /** @type {SVGElement} */ (this.blank.cloneNode(true));
      draw(element, thing);
      if (!old.delete(thing.key)) this.group.append(element);
      this.#elements.set(thing.key, element);
    }
    old.forEach((element) => element.remove());
  }
}

class Stage {
  /** Where the root is on the screen, and the scale. */
  #view = { x: 0, y: 0, scale: 0 };
  /** Until the user moves the camera, it keeps the whole graph in sight. */
  #follows = true;
  /** @type {[Point, Point]} */
  #bounds = [
    [0, 0],
    [0, 0],
  ];

  /**
   * @param {SVGSVGElement} svg
   * @param {(kind: string) => void} onBoxClick
   */
  constructor(svg, onBoxClick) {
    /** @type {(name: string, markup: string) => Layer} */
    const layer = (name, markup) => new Layer(find(svg, `.${name}`, SVGGElement), markup);
    this.svg = svg;
    this.frames = layer("frames", '<g><rect rx="6"/><text text-anchor="start" x="8"/></g>');
    this.wires = layer("wires", "<path/>");
    this.accents = layer("accents", "<path/>");
    this.marks = layer(
      "marks",
      `<g><rect y="${-RADIUS}" height="${2 * RADIUS}" rx="${RADIUS}"/><text y="4"/></g>`,
    );
    this.names = layer("names", '<g><rect x="-14" y="-6" width="28" height="12" rx="4"/><text y="3"/></g>');

    let dragged = 0;
    svg.addEventListener("pointerdown", () => (dragged = 0));
    svg.addEventListener("pointermove", (event) => {
      if (event.buttons === 0) return;
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      if (dragged > 3) this.pan(event.movementX, event.movementY);
    });
    svg.addEventListener("click", (event) => {
      const kind = event.target instanceof Element && event.target.parentElement?.dataset.kind;
      if (kind && dragged <= 3) onBoxClick(kind);
    });
    svg.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const { left, top } = svg.getBoundingClientRect();
        this.zoom(Math.exp(-event.deltaY / 400), [event.clientX - left, event.clientY - top]);
      },
      { passive: false },
    );
    new ResizeObserver(() => this.#follows && this.fit()).observe(svg);
  }

  /**
   * @param {Scene} scene
   * @param {Moment} moment
   */
  show(scene, moment) {
    /** @type {(element: SVGElement, at: Point, label: string, more?: string) => void} */
    const place = (element, [x, y], label, more = "") => {
      element.style.transform = `translate(${x}px, ${-y}px)${more}`;
      const text = element.lastElementChild;
      if (text && text.textContent !== label) text.textContent = label;
    };
    /** @param {{key: number}} thing */
    const redex = ({ key }) => (moment.redex.includes(key) ? " redex" : "");
    this.frames.show(scene.frames, (element, frame) => {
      const [width, height] = [frame.high[0] - frame.low[0], frame.high[1] - frame.low[1]];
      set(element, { class: (frame.isFolded ? "folded" : "") + redex(frame), "data-kind": kindOf(frame) });
      set(element.children[0], { width, height });
      set(element.children[1], { y: height - 2 * RADIUS });
      place(element, [frame.low[0], frame.high[1]], frame.isFolded ? `${frame.label}…` : "");
    });
    this.wires.show(scene.wires, (element, wire) => set(element, { d: pathOf(wire.points) }));
    this.marks.show(scene.marks, (element, mark) => {
      set(element, { class: mark.role + redex(mark), "data-key": mark.key });
      set(element.children[0], { x: -mark.reach, width: 2 * mark.reach });
      place(element, mark.at, mark.label);
    });

    const names = new Map(moment.noted);
    const noted = scene.wires.filter(({ key }) => names.has(key) && key !== moment.wire);
    const here = scene.wires.filter(({ key }) => key === moment.wire);
    this.names.show(noted, (element, wire) => place(element, wire.post, names.get(wire.key) ?? ""));
    this.accents.show([...noted, ...here], (element, wire) => {
      set(element, { d: pathOf(wire.points), class: wire.key === moment.wire ? "here" : "" });
    });
    const turn = ` rotate(${moment.up === here[0].descends ? 180 : 0}deg)`;
    place(find(this.svg, ".token", SVGPathElement), here[0].post, "", turn);

    const points = [
      ...scene.wires.flatMap((wire) => wire.points),
      ...scene.frames.flatMap(({ low, high }) => [low, high]),
    ];
    /** @type {(pick: (a: number, b: number) => number) => Point} */
    const corner = (pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
    this.#bounds = [corner(Math.min), corner(Math.max)];
    if (this.#follows) this.#keepInSight();
  }

  /** The view that has the whole graph, with its root at the bottom. */
  #whole() {
    const [[left], [right, top]] = this.#bounds;
    const { width, height } = this.svg.getBoundingClientRect();
    const scale = Math.max(0.01, Math.min(1.7, width / (right - left + 140), height / (top + 70)));
    return { x: (width - scale * (left + right)) / 2, y: height - 25 * scale, scale };
  }

  /** Moves only if it must, or the graph has become much smaller: a still camera is easier to follow. */
  #keepInSight() {
    const [[left], [right, top]] = this.#bounds;
    const { x, y, scale } = this.#view;
    const { width } = this.svg.getBoundingClientRect();
    const isInSight =
      x + scale * (left - 15) >= 0 && x + scale * (right + 15) <= width && y - scale * (top + 15) >= 0;
    if (!isInSight || scale < 0.55 * this.#whole().scale) this.fit();
  }

  fit() {
    this.#follows = true;
    this.#aim(this.#whole());
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.#follows = false;
    this.#aim({ ...this.#view, x: this.#view.x + right, y: this.#view.y + down });
  }

  /**
   * @param {number} factor
   * @param {Point} [centre] The place on the screen that stays still. By default it is the token.
   */
  zoom(factor, centre) {
    const [stage, token] = [this.svg, find(this.svg, ".token", SVGPathElement)].map((it) =>
      it.getBoundingClientRect(),
    );
    const [atX, atY] = centre ?? [token.x + token.width / 2 - stage.x, token.y + token.height / 2 - stage.y];
    const { x, y, scale } = this.#view;
    const by = Math.max(0.01, Math.min(8, scale * factor)) / scale;
    this.#follows = false;
    this.#aim({ x: atX + by * (x - atX), y: atY + by * (y - atY), scale: scale * by });
  }

  /** @param {{x: number, y: number, scale: number}} view */
  #aim(view) {
    const camera = find(this.svg, ".camera", SVGGElement);
    camera.style.transition = this.#follows && this.#view.scale > 0 ? "" : "none";
    camera.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
    this.#view = view;
  }
}
