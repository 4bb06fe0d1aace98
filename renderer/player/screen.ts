// Puts decoded frames on the glass. Only the newest is ever kept waiting.
import { Presentation } from './presentation';

export interface Screen {
  /** Takes the frame over, and closes it. */
  show(frame: VideoFrame): void;
  close(): void;
}

/** Gets the timestamp of a frame that was shown, and when, in the page's time. */
export type OnShown = (timestampUs: number, atMs: number) => void;

declare const MediaStreamTrackGenerator:
  | (new (init: { kind: 'video' }) => MediaStreamTrack & { writable: WritableStream<VideoFrame> })
  | undefined;

export function openScreen(parent: HTMLElement, onShown: OnShown): Screen {
  if (typeof MediaStreamTrackGenerator === 'undefined') return canvasScreen(parent, onShown);

  // Without a GPU, drawing a frame on a canvas takes longer than a frame lasts. A <video> does not.
  const track = new MediaStreamTrackGenerator({ kind: 'video' });
  const writer = track.writable.getWriter();
  const video = parent.appendChild(document.createElement('video'));
  video.muted = video.autoplay = video.disablePictureInPicture = true;
  video.srcObject = new MediaStream([track]);

  const presentation = new Presentation(video, onShown);
  let writing = false;
  let waiting: VideoFrame | undefined;
  async function writeWaiting(): Promise<void> {
    writing = true;
    while (waiting) {
      const frame = waiting;
      waiting = undefined;
      presentation.handOver(frame.timestamp);
      await writer.write(frame).catch(() => frame.close());
    }
    writing = false;
  }

  return {
    show(frame) {
      waiting?.close();
      waiting = frame;
      if (!writing) void writeWaiting();
    },
    close() {
      presentation.close();
      track.stop();
      video.srcObject = null;
      video.remove();
    },
  };
}

function canvasScreen(parent: HTMLElement, onShown: OnShown): Screen {
  const canvas = parent.appendChild(document.createElement('canvas'));
  const context = canvas.getContext('2d', { alpha: false, desynchronized: true });
  let waiting: VideoFrame | undefined;

  function draw(): void {
    if (!waiting) return;
    const { displayWidth: width, displayHeight: height, timestamp } = waiting;
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    context?.drawImage(waiting, 0, 0);
    waiting.close();
    waiting = undefined;
    onShown(timestamp, performance.now());
  }

  return {
    show(frame) {
      if (waiting) waiting.close();
      else requestAnimationFrame(draw);
      waiting = frame;
    },
    close() {
      waiting?.close();
      waiting = undefined;
      canvas.remove();
    },
  };
}
