// The scalar Kalman filter of section 4.1, which estimates the delay gradient through jitter.

const STATE_NOISE = 1e-3; // Q, Eq. 15
const FIRST_ERROR = 0.1; // P(0)
const NOISE_MEMORY = 0.95; // β, Eq. 16
// The next two are the draft's. Without the second, a sudden drop passes for noise.
const MIN_NOISE = 1;
const OUTLIER_DEVIATIONS = 3;
/** On a cellular link the gain would fall so low that a queue went unseen for a minute. */
const MIN_GAIN = 1 / 60;

export class ArrivalFilter {
  /** m: how much longer each frame takes than the one before. */
  gradientMs = 0;
  private error = FIRST_ERROR; // P
  private noise = MIN_NOISE; // σ²

  /** Takes dm of Eq. 4. What a filling or draining queue does to it is not learnt as noise. */
  update(measuredMs: number, steady: boolean): number {
    const residualMs = measuredMs - this.gradientMs; // z
    if (steady) {
      const square = Math.min(residualMs ** 2, OUTLIER_DEVIATIONS ** 2 * this.noise);
      this.noise = Math.max(MIN_NOISE, NOISE_MEMORY * this.noise + (1 - NOISE_MEMORY) * square);
    }
    const predictedError = this.error + STATE_NOISE;
    const gain = Math.max(MIN_GAIN, predictedError / (predictedError + this.noise)); // K, Eq. 12
    this.error = (1 - gain) * predictedError; // Eq. 14
    this.gradientMs += gain * residualMs; // Eq. 11
    return this.gradientMs;
  }
}
