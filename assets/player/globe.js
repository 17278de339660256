// Places: the sphere they lie on, and Web Mercator, in which a unit is a degree of longitude.
import { clamp, number, roundTicks } from "./format.js";

const EARTH_KM = 6371.0088;
const RADIAN = Math.PI / 180;
const TOP_LATITUDE = 85.0511287798; // where the square world of Web Mercator ends
const RIM_LATITUDES = 48;

/** Mirrors Projection.coordinates in Python, as does `eastOf`. */
export const northOf = (latitude) =>
  Math.asinh(Math.tan(clamp(latitude, -TOP_LATITUDE, TOP_LATITUDE) * RADIAN)) / RADIAN;
export const latitudeAt = (north) => Math.atan(Math.sinh(north * RADIAN)) / RADIAN;

/** A longitude, moved by whole turns to within half a turn of `meridian`. */
export const eastOf = (longitude, meridian) =>
  longitude - 360 * Math.floor((longitude - meridian + 180) / 360);

/** Pairs of latitude and longitude as unit vectors, whose chords are ordered as their arcs are. */
export function unitVectors(places) {
  const vectors = new Float64Array((3 * places.length) / 2);
  for (let i = 0; 2 * i < places.length; i++) {
    const [latitude, longitude] = [places[2 * i] * RADIAN, places[2 * i + 1] * RADIAN];
    vectors[3 * i] = Math.cos(latitude) * Math.cos(longitude);
    vectors[3 * i + 1] = Math.cos(latitude) * Math.sin(longitude);
    vectors[3 * i + 2] = Math.sin(latitude);
  }
  return vectors;
}

export const arcKm = (squaredChord) =>
  2 * EARTH_KM * Math.asin(Math.min(1, Math.sqrt(squaredChord) / 2));

/** The latitude and longitude under a pixel. */
export const placeAt = (view, [x, y]) => [latitudeAt(view.fromY(y)), eastOf(view.fromX(x), 0)];

export const kmPerPixel = (view, y) =>
  (EARTH_KM * RADIAN * Math.cos(latitudeAt(view.fromY(y)) * RADIAN)) / view.scale;

export const kmText = (km) =>
  km > 0 && km < 1 ? `${number(1000 * km, 3)} m` : `${number(km, 3)} km`;

const haversine = (degrees) => Math.sin((degrees * RADIAN) / 2) ** 2;

/**
 * Trace all that lies within `km` of a place. It goes parallel by parallel, finding how far east
 * and west each one reaches, so that a circle round a pole needs no special case.
 */
export function capPath(pen, view, latitude, east, km) {
  const angle = Math.min(180, km / EARTH_KM / RADIAN);
  const [south, north] = [Math.max(-90, latitude - angle), Math.min(90, latitude + angle)];
  const side = Array.from({ length: RIM_LATITUDES + 1 }, (_, i) => {
    const parallel = south + (north - south) * haversine((180 * i) / RIM_LATITUDES);
    const widths = Math.cos(latitude * RADIAN) * Math.cos(parallel * RADIAN);
    const share = clamp((haversine(angle) - haversine(parallel - latitude)) / widths, 0, 1);
    return [(2 * Math.asin(Math.sqrt(share))) / RADIAN, view.toY(northOf(parallel))];
  });
  const widest = Math.max(...side.map(([reach]) => reach));
  const { left, width } = view.frame;
  pen.beginPath();
  for (const middle of [east - 360, east, east + 360]) {
    if (view.toX(middle + widest) < left || view.toX(middle - widest) > left + width) continue;
    pen.moveTo(view.toX(middle + side[0][0]), side[0][1]);
    for (const [reach, y] of side) pen.lineTo(view.toX(middle + reach), y);
    for (const [reach, y] of side.toReversed()) pen.lineTo(view.toX(middle - reach), y);
    pen.closePath();
  }
}

export function degreesText(degrees, [negative, positive], digits = 8) {
  const size = +Math.abs(degrees).toFixed(7);
  const side = size % 180 === 0 ? "" : degrees < 0 ? negative : positive;
  return `${number(size, digits)}°${side}`;
}

export const placeText = ([latitude, longitude]) =>
  `${degreesText(latitude, "SN", 6)}, ${degreesText(eastOf(longitude, 0), "WE", 6)}`;

/** Round degrees. Far apart they are multiples of 15, which meet at the 180° meridian. */
function roundDegrees(low, high, most) {
  const unit = (high - low) / most > 10 ? 3 : 1;
  return roundTicks(low / unit, high / unit, most).map(({ value }) => value * unit);
}

export const MAP_AXES = [
  {
    kind: "east",
    index: 0,
    name: "Longitude",
    title: "",
    ticks: (low, high, most) =>
      roundDegrees(low, high, most).map((value) => ({
        value,
        text: degreesText(eastOf(value, 0), "WE"),
      })),
  },
  {
    kind: "north",
    index: 0,
    name: "Latitude",
    title: "",
    ticks: (low, high, most) =>
      roundDegrees(latitudeAt(low), latitudeAt(high), most)
        .filter((latitude) => Math.abs(latitude) < TOP_LATITUDE)
        .map((latitude) => ({ value: northOf(latitude), text: degreesText(latitude, "SN") })),
  },
];
