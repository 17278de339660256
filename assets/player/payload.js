// Read what lsfo_app/player/packing.py wrote.

const ARRAY_TYPES = {
  uint8: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** A length, a JSON header padded to eight bytes, then the arrays that the header points to. */
export function unpack(bytes) {
  const aligned = bytes.byteOffset % 8 ? new Uint8Array(bytes) : bytes;
  const { buffer, byteOffset } = aligned;
  const length = new DataView(buffer, byteOffset).getUint32(0, true);
  const header = new TextDecoder().decode(aligned.subarray(8, 8 + length));
  return JSON.parse(header, (_, value) => {
    if (!value?.dtype) return value;
    return new ARRAY_TYPES[value.dtype](buffer, byteOffset + 8 + length + value.at, value.size);
  });
}

/** One list out of many that were stored end to end. */
export const listAt = ({ values, starts }, i) => values.subarray(starts[i], starts[i + 1]);

export function joined(Type, ...parts) {
  const filled = parts.filter((part) => part.length);
  if (filled.length === 1 && filled[0] instanceof Type) return filled[0];
  const whole = new Type(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of filled) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
