// Where every flight is at a given time. The layout of the data is described in analysis/replay.py.
// Users' text only ever reaches the page through textContent.

const data = JSON.parse(document.getElementById("replay-data").textContent);
const PHASES = ["fly", "stretch", "hold", "go_around", "end"];
const FROZEN = 1;
const OFF_LADDER = 2;

// A long id often has a callsign in it, which is what a reader knows the flight by.
function labelOf(id) {
  const callsign = id.length > 9 && id.match(/\b[A-Z]{3}\d[A-Z\d]{0,3}\b/);
  return callsign ? callsign[0] : id;
}

function flightsUnder(policy) {
  return data.flights.map(([id, wake, type, route, entry, eta], index) => {
    const [exit, runway, cost, knots, plans] = policy.flights[index];
    const known = Math.min(entry, plans.length ? eta + plans[0] : entry);
    const departure = route < 0;
    return { index, id, label: labelOf(id), wake, type, departure, route: data.routes[route], known, entry, eta, exit: eta + exit, runway, cost, knots, plans };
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
  const { knots } = flight;
  const now = time - flight.eta;
  const at = recordAt(knots, 3, now);
  if (at < 0 || at + 3 >= knots.length || time >= flight.exit) return null;
  let [first, last] = [at, at + 3];
  while (first > 0 && knots[first - 1] === knots[at + 2]) first -= 3;
  while (last + 3 < knots.length && knots[last + 2] === knots[at + 2]) last += 3;
  const share = (now - knots[at]) / (knots[at + 3] - knots[at]);
  const along = (knots[at + 1] + share * (knots[at + 4] - knots[at + 1])) / 10;
  return { along, phase: PHASES[knots[at + 2]], since: now - knots[first], until: knots[last] - now };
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

// The model knows only distance along a route. The shapes of holds, stretches and circuits are for the eye.
const HOLD_RADIUS_NM = 2.2;
const SECONDS_A_LAP = 240;

function circled(point, radius, turn) {
  return { ...moved(point, radius * Math.sin(turn), radius * (1 - Math.cos(turn))), course: point.course + turn };
}

function positionOf(flight, { along, phase, since, until }) {
  const point = pointOn(flight.route, along);
  const length = since + until;
  const share = since / length;
  if (phase === "hold") {
    const laps = Math.max(1, Math.round(length / SECONDS_A_LAP));
    return circled(point, HOLD_RADIUS_NM * Math.min(1, length / 90), 2 * Math.PI * laps * share);
  }
  if (phase === "go_around") return circled(point, 4, 2 * Math.PI * share);
  if (phase === "stretch") return moved(point, 0, -Math.min(3, length / 80) * Math.sin(Math.PI * share));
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
