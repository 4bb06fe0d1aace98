<script lang="ts">
  import type { ConnectionSettings } from '../../../main/contract/connection';
  import Switch from '../../controls/Switch.svelte';
  import TextField from '../../controls/TextField.svelte';
  import { engine } from '../../engine.svelte';
  import { change } from '../../settings';
  import Group from './Group.svelte';

  const SERVERS = [
    ['rendezvous', 'Rendezvous server', 'Introduces two PCs that are both behind NAT.'],
    ['stun', 'STUN server', 'Not needed with a rendezvous server.'],
    ['turn', 'TURN server', 'Relays when there is no direct path.'],
  ] as const;

  const connection = $derived(engine.state.settings.connection);
  const save = (changes: Partial<ConnectionSettings>): Promise<unknown> =>
    engine.call('settings.update', { connection: changes });

  function wholeNumber(text: string): number {
    if (!/^\s*\d+\s*$/.test(text)) throw new Error('Type a whole number.');
    return Number(text);
  }
</script>

<Group title="This network" about="The port and address apply when sharing next starts.">
  <Switch
    label="Find and be found"
    hint="Lists the hosts nearby, and shows this one to them while it shares."
    checked={connection.discovery}
    onchange={(discovery) => change('connection', { discovery })}
  />
  <TextField
    label="Port"
    hint="Forward it, TCP and UDP, to be reached from outside."
    value={String(connection.port)}
    save={(text) => save({ port: wholeNumber(text) })}
  />
  <TextField
    label="Listen on"
    placeholder="Every address"
    value={connection.bind ?? ''}
    save={(text) => save({ bind: text.trim() || null })}
  />
  <TextField
    label="Reconnect for"
    hint="Seconds to keep trying a lost host."
    value={String(connection.reconnectSeconds)}
    save={(text) => save({ reconnectSeconds: wholeNumber(text) })}
  />
</Group>

<Group
  title="Across the internet"
  about="With none of these set, Tightloop contacts no third party."
>
  {#each SERVERS as [name, label, hint] (name)}
    <TextField
      {label}
      {hint}
      placeholder="host:port"
      value={connection[name] ?? ''}
      save={(text) => save({ [name]: text.trim() || null })}
    />
  {/each}
  <TextField
    label="TURN user name"
    value={connection.turnUsername}
    save={(turnUsername) => save({ turnUsername })}
  />
  <TextField
    label="TURN password"
    type="password"
    value={connection.turnPassword}
    save={(turnPassword) => save({ turnPassword })}
  />
</Group>
