// Reads what packing.rs writes.

const DIGIT_VALUES = new Uint8Array(128);
[..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"].forEach((digit, value) => {
  DIGIT_VALUES[digit.charCodeAt(0)] = value;
});

/** @param {string} text @param {number} count */
export function unpack(text, count) {
  const numbers = new Uint32Array(count);
  let read = 0;
  const nextToken = () => {
    for (let token = 0, scale = 1; ; scale *= 32) {
      const digit = DIGIT_VALUES[text.charCodeAt(read++)];
      token += (digit & 31) * scale;
      if (digit < 32) return token;
    }
  };
  for (let at = 0; read < text.length; ) {
    const token = nextToken();
    if (token % 2 === 0) {
      numbers[at++] = token / 2;
    } else {
      const distance = nextToken();
      for (const end = at + (token - 1) / 2; at < end; at++) numbers[at] = numbers[at - distance];
    }
  }
  return numbers;
}

/** @param {string} bits @param {number} index */
export function hasBit(bits, index) {
  return ((DIGIT_VALUES[bits.charCodeAt(Math.floor(index / 6))] >> index % 6) & 1) === 1;
}
