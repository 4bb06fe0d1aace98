// The ViGEmBus driver's device. Its client library is not installed with it, so we speak to it directly.
import koffi from 'koffi';
import { copyBytes, declare, lazily } from '../../foreign';
import { Unavailable } from '../../unavailable';
import { guid, kernel32 } from './api';

const BUS_INTERFACE = '96E42B22-F5E9-42F8-B043-ED0F932F014F';
const READ_WRITE = 0xc0000000;
const SHARE_READ_WRITE = 3;
const OPEN_EXISTING = 3;
const FLAG_OVERLAPPED = 0x40000000;
const ERROR_IO_PENDING = 997;
const OVERLAPPED_BYTES = 32;
const OVERLAPPED_EVENT_OFFSET = 24;
const ANSWER_LIMIT_MS = 2000;

export const VIGEM_FIX =
  'Install ViGEmBus 1.17 or later from https://github.com/nefarius/ViGEmBus/releases.';

const configuration = lazily(() =>
  declare(koffi.load('cfgmgr32.dll'), {
    CM_Get_Device_Interface_List_SizeW: 'uint (_Out_ uint *, void *, void *, uint)',
    CM_Get_Device_Interface_ListW: 'uint (void *, void *, void *, uint, uint)',
  }),
);

/** A request in progress. The driver writes to it later, so it lives outside the JavaScript heap. */
export interface BusRequest {
  /** Whether it has finished, well or not. */
  wait(limitMs: number): boolean;
  /** Cancels it if need be, and frees it. Gives the answer, unless it failed. */
  end(): Buffer | undefined;
}

export interface Bus {
  begin(code: number, message: Buffer): BusRequest;
  close(): void;
}

/** Whether the request succeeded. */
export function ask(bus: Bus, code: number, message: Buffer): boolean {
  const request = bus.begin(code, message);
  request.wait(ANSWER_LIMIT_MS);
  return request.end() !== undefined;
}

function begin(device: number, code: number, message: Buffer): BusRequest {
  const api = kernel32();
  const event = api.CreateEventW(null, 1, 0, null);
  const overlapped: bigint = koffi.alloc('uint8_t', OVERLAPPED_BYTES + message.length);
  const body = overlapped + BigInt(OVERLAPPED_BYTES);
  koffi.encode(overlapped, OVERLAPPED_EVENT_OFFSET, 'intptr_t', event);
  koffi.encode(body, 'uint8_t', message, message.length);
  const done = api.DeviceIoControl(
    device,
    code,
    body,
    message.length,
    body,
    message.length,
    null,
    overlapped,
  );
  const started = done || api.GetLastError() === ERROR_IO_PENDING;
  const wait = (limitMs: number): boolean =>
    !started || api.WaitForSingleObject(event, limitMs) === 0;
  return {
    wait,
    end() {
      if (!wait(0)) api.CancelIoEx(device, overlapped);
      const succeeded = started && api.GetOverlappedResult(device, overlapped, [0], 1);
      const answer = succeeded ? copyBytes(body, message.length) : undefined;
      api.CloseHandle(event);
      koffi.free(overlapped);
      return answer;
    },
  };
}

function findBus(): string | undefined {
  const kind = guid(BUS_INTERFACE);
  const length: [number] = [0];
  if (configuration().CM_Get_Device_Interface_List_SizeW(length, kind, null, 0) !== 0)
    return undefined;
  const list = Buffer.alloc(length[0] * 2);
  configuration().CM_Get_Device_Interface_ListW(kind, null, list, length[0], 0);
  return list.toString('utf16le').split('\0', 1)[0];
}

export function openBus(): Bus {
  const path = findBus();
  if (!path) throw new Unavailable('The ViGEmBus driver is not installed.', VIGEM_FIX);
  const api = kernel32();
  const device = api.CreateFileW(
    path,
    READ_WRITE,
    SHARE_READ_WRITE,
    null,
    OPEN_EXISTING,
    FLAG_OVERLAPPED,
    null,
  );
  if (device === -1) {
    throw new Unavailable(
      `The ViGEmBus driver cannot be opened (error ${api.GetLastError()}).`,
      VIGEM_FIX,
    );
  }
  return {
    begin: (code, message) => begin(device, code, message),
    close: () => api.CloseHandle(device),
  };
}
