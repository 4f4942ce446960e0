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

function runwayCourse(runway) {
  return ((data.runways[runway].heading ?? 270) * Math.PI) / 180;
}

function runwayCentre(runway) {
  const apart = (4 / projection.scale) * (runway - (data.runways.length - 1) / 2);
  return { ...moved({ east: 0, north: 0, course: runwayCourse(0) }, 0, apart), course: runwayCourse(runway) };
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
    draw(layer, "polyline", { class: "route", points: route.points.map(([e, n]) => `${x(e)},${y(n)}`).join(" ") });
    const hold = moved(pointOn(route, route.hold), 0, HOLD_RADIUS_NM);
    draw(layer, "circle", { class: "pattern", cx: x(hold.east), cy: y(hold.north), r: HOLD_RADIUS_NM * scale });
    const [left, middle, width] = nameBox(route);
    draw(layer, "text", { class: "route-name", x: left + width / 2, y: middle + 3 }, shortened(route.name, 20));
  }
}

function drawRunways(layer, time) {
  const { x, y, scale } = projection;
  data.runways.forEach((_, runway) => {
    const [from, to] = [-8, 8].map((pixels) => moved(runwayCentre(runway), pixels / scale, 0));
    const closed = data.closures.some(([which, start, end, only]) => which === runway && !only && start <= time && time <= end);
    draw(layer, "line", { class: closed ? "runway closed" : "runway", x1: x(from.east), y1: y(from.north), x2: x(to.east), y2: y(to.north) });
  });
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

// How many aircraft are in each hold that has any, and where to write it.
function stacksOf(shown) {
  const stacks = data.routes.map((route) => {
    const count = shown.filter(({ flight, place }) => flight.route === route && place.phase === "hold").length;
    const beside = moved(pointOn(route, route.hold), 0, 2 * HOLD_RADIUS_NM + 13 / projection.scale);
    return { count, x: projection.x(beside.east), y: projection.y(beside.north) };
  });
  return stacks.filter(({ count }) => count);
}

// Labels go to the aircraft that come first, and are left off where there is no room.
function drawAircraft(layer, flights, time, chosen) {
  const shown = flights.map((flight) => ({ flight, place: placeOf(flight, time) })).filter(({ place }) => place);
  for (const one of shown) [one.x, one.y] = [projection.x(one.place.east), projection.y(one.place.north)];
  const stacks = stacksOf(shown);
  const taken = [
    [projection.x(0) - 8, projection.y(0), 16],
    ...data.routes.map(nameBox),
    ...shown.map(({ x, y }) => [x - 4, y, 8]),
    ...stacks.flatMap(({ x, y }) => [-3, 3].map((dy) => [x - 7, y + dy, 14])),
  ];
  for (const { flight, place, x, y } of shown) {
    const classes = `aircraft ${place.phase}${flight.index === chosen ? " chosen" : ""}`;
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
  for (const { x, y, count } of stacks) {
    draw(layer, "circle", { class: "stack", cx: x, cy: y, r: 7.5 });
    draw(layer, "text", { class: "stack-count", x, y: y + 3.3 }, count);
  }
}
