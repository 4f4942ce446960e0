// Where every flight is at a given time. The layout of the data is described in ../replay.py.
// Users' text only ever reaches the page through textContent.

const data = JSON.parse(document.getElementById("replay-data").textContent);
const PHASES = ["fly", "stretch", "hold", "go_around", "end", "downwind"];
const FROZEN = 1;
const OFF_LADDER = 2;
const UNUSED = "not in use";
const OPEN_MODES = ["arrivals", "departures", "mixed mode"];

// The value at a time, from a list of [since, value].
function inForce(steps, time) {
  return (steps.findLast(([since]) => since <= time) ?? steps[0])[1];
}

function modeOf(runway, time) {
  return inForce(data.runways[runway].modes, time);
}

// The runway ends of each strip, by their numbers.
const STRIPS = [...new Set(data.runways.map(({ strip }) => strip))].map((first) =>
  data.runways.flatMap(({ strip }, runway) => (strip === first ? [runway] : [])),
);

function endInUse(strip, time) {
  return strip.find((runway) => modeOf(runway, time) !== UNUSED);
}

// A long id often has a callsign in it, which is what a reader knows the flight by.
function labelOf(id) {
  const callsign = id.length > 9 && id.match(/\b[A-Z]{3}\d[A-Z\d]{0,3}\b/);
  return callsign ? callsign[0] : id;
}

function flightsUnder(policy) {
  return data.flights.map(([id, wake, type, sid, route, queue, entry, eta, slotEnd, observedDelay], index) => {
    const [delay, runway, cost, enRoute, track, plans] = policy.flights[index];
    const departure = route < 0;
    return {
      ...{ index, id, wake, type, sid, queue, entry, eta, slotEnd, observedDelay, runway, cost, enRoute, track, plans, departure },
      label: labelOf(id),
      route: data.routes[route],
      known: Math.min(entry, plans.length ? eta + plans[0] : entry),
      exit: eta + delay,
      missedSlot: slotEnd !== null && (runway < 0 || eta + delay > slotEnd),
      rerouted: !departure && runway >= 0 && modeOf(runway, entry + enRoute) === UNUSED,
    };
  });
}

// The last record at or before `time` in a flat list of records that start with their time; negative if none.
function recordAt(flat, width, time) {
  let at = 0;
  while (at < flat.length && flat[at] <= time) at += width;
  return at - width;
}

function slotAt(flight, time) {
  const at = recordAt(flight.plans, 4, time - flight.eta);
  if (at < 0 || time >= flight.exit) return null;
  const [, state, runway, delay] = flight.plans.slice(at, at + 4);
  return state === OFF_LADDER ? null : { frozen: state === FROZEN, runway, sta: flight.eta + delay };
}

// An arrival's distance flown and phase, with the time since that phase began and until it ends.
function progressAt(flight, time) {
  const { track } = flight;
  const now = time - flight.eta;
  const at = recordAt(track, 3, now);
  if (at < 0 || at + 3 >= track.length || time >= flight.exit) return null;
  let [first, last] = [at, at + 3];
  while (first > 0 && track[first - 1] === track[at + 2]) first -= 3;
  while (last + 3 < track.length && track[last + 2] === track[at + 2]) last += 3;
  const share = (now - track[at]) / (track[at + 3] - track[at]);
  const along = (track[at + 1] + share * (track[at + 4] - track[at + 1])) / 10;
  return { along, phase: PHASES[track[at + 2]], since: now - track[first], until: track[last] - now };
}

function pointOn(route, along) {
  let leg = 1;
  while (leg < route.along.length - 1 && route.along[leg] < along) leg += 1;
  const [[x0, y0], [x1, y1]] = [route.points[leg - 1], route.points[leg]];
  const share = (along - route.along[leg - 1]) / (route.along[leg] - route.along[leg - 1] || 1);
  return { east: x0 + share * (x1 - x0), north: y0 + share * (y1 - y0), course: Math.atan2(x1 - x0, y1 - y0) };
}

function moved(point, ahead, right) {
  const [sin, cos] = [Math.sin(point.course), Math.cos(point.course)];
  return { ...point, east: point.east + ahead * sin + right * cos, north: point.north + ahead * cos - right * sin };
}

// The model knows only distance along a route. The shapes of approaches, holds, stretches and circuits are for the eye.
const FINAL_NM = 8;
const DOWNWIND_OFFSET_NM = 4;
const ALIGNED = Math.cos(Math.PI / 6);
const HOLD_RADIUS_NM = 2.2;
const SECONDS_A_LAP = 240;

function runwayCourse(runway) {
  return ((data.runways[runway].heading ?? 270) * Math.PI) / 180;
}

// A route as it is flown to a runway. One that ends from another direction gets a circuit from its hold onto final.
function approachOf(route, runway) {
  const heading = data.runways[runway]?.heading ?? null;
  route.approaches ??= new Map();
  if (!route.approaches.has(heading)) {
    const aligned = heading === null || Math.cos(pointOn(route, route.along.at(-1)).course - runwayCourse(runway)) > ALIGNED;
    route.approaches.set(heading, aligned ? route : withCircuit(route, runwayCourse(runway)));
  }
  return route.approaches.get(heading);
}

function withCircuit(route, course) {
  const [hold, threshold] = [pointOn(route, route.hold), { east: 0, north: 0, course }];
  const ahead = hold.east * Math.sin(course) + hold.north * Math.cos(course);
  const side = (hold.east * Math.cos(course) - hold.north * Math.sin(course) < 0 ? -1 : 1) * DOWNWIND_OFFSET_NM;
  const corners = [[0, side], [-FINAL_NM, side]].filter(([turn]) => ahead > turn);
  const circuit = [hold, ...[...corners, [-FINAL_NM, 0], [0, 0]].map((place) => moved(threshold, ...place))];
  const flown = [0];
  circuit.slice(1).forEach(({ east, north }, leg) => flown.push(flown[leg] + Math.hypot(east - circuit[leg].east, north - circuit[leg].north)));
  const kept = route.along.filter((miles) => miles < route.hold).length;
  const scale = (route.along.at(-1) - route.hold) / flown.at(-1);
  return {
    points: [...route.points.slice(0, kept), ...circuit.map(({ east, north }) => [east, north])],
    along: [...route.along.slice(0, kept), ...flown.map((miles) => route.hold + scale * miles)],
  };
}

function circled(point, radius, turn) {
  return { ...moved(point, radius * Math.sin(turn), radius * (1 - Math.cos(turn))), course: point.course + turn };
}

function positionOf(flight, { along, phase, since, until }) {
  const point = pointOn(along > flight.route.hold + 0.1 ? approachOf(flight.route, flight.runway) : flight.route, along);
  const length = since + until;
  const share = since / length;
  if (phase === "hold") {
    const laps = Math.max(1, Math.round(length / SECONDS_A_LAP));
    return circled(point, HOLD_RADIUS_NM * Math.min(1, length / 90), 2 * Math.PI * laps * share);
  }
  if (phase === "go_around") return circled(point, 4, 2 * Math.PI * share);
  if (phase === "stretch") return moved(point, 0, -Math.min(3, length / 80) * Math.sin(Math.PI * share));
  if (phase === "downwind") return moved(point, -Math.min(3, length / 40) * Math.sin(Math.PI * share), 0);
  return point;
}

function clockAt(time, withSeconds = true) {
  const { changes, plain } = data.clock;
  const [, day, offset] = changes.findLast(([since]) => since <= time) ?? changes[0];
  const seconds = plain ? Math.abs(Math.floor(time)) : (((Math.floor(time) + offset) % 86400) + 86400) % 86400;
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, ...(withSeconds ? [seconds % 60] : [])];
  const text = (plain && time < 0 ? "-" : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
  const named = withSeconds && day && (changes.length > 1 || day !== "day 1");
  return named ? `${day}, ${text}` : text;
}

function signedMinutes(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes === 0 ? "" : (minutes > 0 ? "+" : "−") + Math.abs(minutes);
}

function shortened(text, length) {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

// Add an SVG element. The page's own <svg> supplies the namespace.
function draw(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}
