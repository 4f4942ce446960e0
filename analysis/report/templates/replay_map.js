// The map: routes, holds and aircraft, north up.

const MAP = { size: 400, margin: 26, climbSeconds: 100, climbMilesASecond: 0.06 };

const projection = (() => {
  const points = [[-10, -10], [10, 10], ...data.routes.flatMap((route) => route.points)];
  const [easts, norths] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [west, east, south, north] = [easts, norths].flatMap((values) => [Math.min(...values), Math.max(...values)]);
  const scale = (MAP.size - 2 * MAP.margin) / Math.max(east - west, north - south);
  const x = (miles) => MAP.size / 2 + scale * (miles - (west + east) / 2);
  const y = (miles) => MAP.size / 2 - scale * (miles - (south + north) / 2);
  return { scale, x, y, reach: Math.max(...points.map((point) => Math.hypot(...point))) };
})();

// Parallel strips lie side by side, left and right as their names say. Where they really are is not known.
const RUNWAY_OFFSETS = (() => {
  const side = ({ name }) => ({ L: -1, R: 1 })[name.at(-1)] ?? 0;
  const offsets = [];
  for (const [first, ...others] of STRIPS) {
    const agreement = (runway) => Math.cos(runwayCourse(runway) - runwayCourse(first));
    const parallel = STRIPS.map(([end]) => end).filter((end) => Math.abs(agreement(end)) > 0.98);
    const [reference] = parallel;
    const facing = (end) => Math.sign(Math.cos(runwayCourse(end) - runwayCourse(reference)));
    parallel.sort((a, b) => side(data.runways[a]) * facing(a) - side(data.runways[b]) * facing(b));
    const right = (4.5 / projection.scale) * (parallel.indexOf(first) - (parallel.length - 1) / 2);
    for (const end of [first, ...others]) offsets[end] = moved({ east: 0, north: 0, course: runwayCourse(reference) }, 0, right);
  }
  return offsets;
})();

function runwayCentre(runway) {
  return { ...RUNWAY_OFFSETS[runway], course: runwayCourse(runway) };
}

function pointsOf({ points }) {
  return points.map(([east, north]) => `${projection.x(east)},${projection.y(north)}`).join(" ");
}

// Where a route's name stands, as [left, middle, width].
function nameBox({ name, points: [[east, north]] }) {
  const width = 6 * Math.min(20, name.length);
  const left = Math.min(Math.max(projection.x(east) - width / 2, 4), MAP.size - width - 4);
  return [left, projection.y(north) + (north > 0 ? -13 : 14), width];
}

function drawAirspace(layer) {
  const { x, y, scale, reach } = projection;
  const ring = reach > 130 ? 50 : reach > 55 ? 20 : 10;
  for (let miles = ring; miles <= reach + 0.5; miles += ring) {
    draw(layer, "circle", { class: "ring", cx: x(0), cy: y(0), r: miles * scale });
  }
  document.getElementById("replay-rings").textContent = ring;
  for (const route of data.routes) {
    const hold = moved(pointOn(route, route.hold), 0, HOLD_RADIUS_NM);
    draw(layer, "circle", { class: "pattern", cx: x(hold.east), cy: y(hold.north), r: HOLD_RADIUS_NM * scale });
    const [left, middle, width] = nameBox(route);
    draw(layer, "text", { class: "route-name", x: left + width / 2, y: middle + 3 }, shortened(route.name, 20));
  }
}

// The routes to the runways that take arrivals now, or else to all that are in use.
function drawRoutes(layer, time) {
  const inUse = STRIPS.map((strip) => endInUse(strip, time)).filter((runway) => runway !== undefined);
  const landing = inUse.filter((runway) => modeOf(runway, time) !== "departures");
  const ends = [landing, inUse, [-1]].find((some) => some.length);
  for (const approach of new Set(data.routes.flatMap((route) => ends.map((runway) => approachOf(route, runway))))) {
    draw(layer, "polyline", { class: "route", points: pointsOf(approach) });
  }
}

// Strips that are in use are drawn last, over the others.
function drawRunways(layer, time) {
  const { x, y, scale } = projection;
  const idle = STRIPS.filter((strip) => endInUse(strip, time) === undefined);
  for (const strip of new Set([...idle, ...STRIPS])) {
    const runway = endInUse(strip, time) ?? strip[0];
    const mode = modeOf(runway, time);
    const [from, to] = [-9, 9].map((pixels) => moved(runwayCentre(runway), pixels / scale, 0));
    const state = mode === UNUSED ? "unused" : OPEN_MODES.includes(mode) ? "open" : "closed";
    const line = draw(layer, "line", { class: `runway ${state}`, x1: x(from.east), y1: y(from.north), x2: x(to.east), y2: y(to.north) });
    draw(line, "title", {}, `${data.runways[runway].name}: ${mode}`);
  }
}

function drawWind(layer, time) {
  const [speed, from] = inForce(data.weather, time);
  if (!speed || from === null) return;
  draw(layer, "path", { class: "wind", d: "M0-11V11m-4-6 4 6 4-6", transform: `translate(18 ${MAP.size - 34}) rotate(${from})` });
  draw(layer, "text", { class: "scale", x: 5, y: MAP.size - 8 }, `${Math.round(speed)} kt`);
}

function placeOf(flight, time) {
  if (!flight.departure) {
    const progress = progressAt(flight, time);
    return progress && { ...positionOf(flight, progress), phase: progress.phase };
  }
  const airborne = time - flight.exit;
  if (flight.runway < 0 || airborne < 0 || airborne > MAP.climbSeconds) return null;
  return { ...moved(runwayCentre(flight.runway), airborne * MAP.climbMilesASecond, 0), phase: "climb" };
}

// The first place around an aircraft where a label of this width covers nothing, as [left, middle, width].
function roomFor(x, y, width, taken) {
  const places = [[x + 8, y], [x - 8 - width, y], [x - width / 2, y - 11], [x - width / 2, y + 11]];
  const inside = places.filter(([left]) => left >= 0 && left + width <= MAP.size).map((place) => [...place, width]);
  const covers = ([left, middle], [l, m, w]) => left < l + w + 2 && l < left + width + 2 && Math.abs(middle - m) < 9;
  return { free: inside.find((place) => !taken.some((other) => covers(place, other))), any: inside[0] };
}

// On the side that is away from the route's name.
function besideEntry(route, miles) {
  const entry = pointOn(route, 0);
  const [inner] = [-miles, miles].map((right) => moved(entry, 0, right)).sort((a, b) => Math.abs(a.north) - Math.abs(b.north));
  return inner;
}

// Discs that count who is waiting: in each hold, en route before each entry, and for take-off.
function countersOf(flights, shown, time) {
  const counter = (kind, { east, north }, waiting) => ({ kind, x: projection.x(east), y: projection.y(north), count: waiting.length });
  const pixel = 1 / projection.scale;
  const delayed = flights.filter(({ entry, enRoute }) => entry <= time && time < entry + enRoute);
  const ready = flights.filter(({ departure, eta, exit }) => departure && eta <= time && time < exit);
  const counters = data.routes.flatMap((route) => [
    counter("stack", moved(pointOn(route, route.hold), 0, 2 * HOLD_RADIUS_NM + 13 * pixel), shown.filter(({ flight, place }) => flight.route === route && place.phase === "hold")),
    counter("en-route", besideEntry(route, 15 * pixel), delayed.filter((flight) => flight.route === route)),
  ]);
  return [...counters, counter("ground", { east: 0, north: -19 * pixel }, ready)].filter(({ count }) => count);
}

// Labels go to the aircraft that come first, and are left off where there is no room.
function drawAircraft(layer, flights, time, chosen) {
  const shown = flights.map((flight) => ({ flight, place: placeOf(flight, time) })).filter(({ place }) => place);
  for (const one of shown) [one.x, one.y] = [projection.x(one.place.east), projection.y(one.place.north)];
  const counters = countersOf(flights, shown, time);
  const taken = [
    [projection.x(0) - 8, projection.y(0), 16],
    ...data.routes.map(nameBox),
    ...shown.map(({ x, y }) => [x - 4, y, 8]),
    ...counters.flatMap(({ x, y }) => [-3, 3].map((dy) => [x - 7, y + dy, 14])),
  ];
  const followed = shown.find(({ flight }) => flight.index === chosen && !flight.departure)?.flight;
  if (followed) draw(layer, "polyline", { class: "route followed", points: pointsOf(approachOf(followed.route, followed.runway)) });
  for (const { flight, place, x, y } of shown) {
    const classes = `aircraft ${place.phase}${flight.rerouted ? " rerouted" : ""}${flight.index === chosen ? " chosen" : ""}`;
    const group = draw(layer, "g", { class: classes, "data-flight": flight.index, transform: `translate(${x} ${y})` });
    draw(group, "title", {}, flight.id);
    draw(group, "circle", { r: 8 });
    draw(group, "path", { d: "M0-6 4.2 5 0 2.6-4.2 5Z", transform: `rotate(${(place.course * 180) / Math.PI})` });
    const label = shortened(flight.label, 14);
    const { free, any } = roomFor(x, y, 5.8 * label.length, taken);
    const room = flight.index === chosen ? (free ?? any) : place.phase !== "hold" && free;
    if (room) {
      draw(group, "text", { x: room[0] - x, y: room[1] - y + 3 }, label);
      taken.push(room);
    }
  }
  for (const { kind, x, y, count } of counters) {
    const group = draw(layer, "g", { class: `counter ${kind}` });
    draw(group, "circle", { cx: x, cy: y, r: 7.5 });
    draw(group, "text", { x, y: y + 3.3 }, count);
  }
}
