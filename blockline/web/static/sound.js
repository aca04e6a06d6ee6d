// Bells and the crank, made from oscillators.

const PITCHES = [880, 1109, 1319, 1568, 2093]; // Hz, a gong for each wire of a post, and an alarm
const PARTIALS = [[1, 1, 1.3], [2.32, 0.5, 0.7], [4.25, 0.25, 0.35], [6.63, 0.12, 0.15]]; // ratio, level, seconds
const BLOWS = 5; // of the hammer, in one turn of the far crank

export const sound = { on: true };
let audio;

// A browser stays mute until its page has been touched.
for (const gesture of ["pointerup", "keydown"]) {
  document.addEventListener(gesture, () => (audio ??= new AudioContext()).resume(), true);
}

function tone(type, pitch, level, delay, seconds) {
  if (!sound.on || audio?.state !== "running") return;
  const from = audio.currentTime + delay;
  const [voice, fade] = [new OscillatorNode(audio, { type, frequency: pitch }), new GainNode(audio, { gain: 0 })];
  fade.gain.setValueAtTime(level, from);
  fade.gain.exponentialRampToValueAtTime(0.0001, from + seconds);
  voice.connect(fade).connect(audio.destination);
  voice.start(from);
  voice.stop(from + seconds);
}

export function ring(gong, seconds) {
  for (let blow = 0; blow < BLOWS; blow++) {
    for (const [ratio, level, lasts] of PARTIALS) {
      tone("sine", PITCHES[gong % PITCHES.length] * ratio, 0.12 * level, (blow * seconds) / BLOWS, lasts);
    }
  }
}

export function ratchet() {
  for (let tooth = 0; tooth < 6; tooth++) tone("square", 130 + 25 * (tooth % 2), 0.03, tooth * 0.05, 0.03);
}
