<!-- A table of numbers, each row headed by its first cell. -->
<script lang="ts">
  interface Props {
    label: string;
    headings: string[];
    rows: string[][];
    /** Rows to pick out, by their number. */
    marked?: number[];
  }
  const { label, headings, rows, marked = [] }: Props = $props();
</script>

<!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls in a narrow window) -->
<div role="group" aria-label={label} tabindex="0">
  <table>
    <thead class="small">
      <tr>
        {#each headings as heading (heading)}<th scope="col">{heading}</th>{/each}
      </tr>
    </thead>
    <tbody>
      {#each rows as [name, ...cells], row (row)}
        <tr class={{ marked: marked.includes(row) }}>
          <th scope="row">{name}</th>
          {#each cells as cell, column (column)}<td>{cell}</td>{/each}
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  div {
    overflow-x: auto;
  }

  th,
  td {
    padding: 0.375rem 0.5rem;
    text-align: right;
    vertical-align: bottom;
  }

  th:first-child {
    text-align: left;
  }

  tbody tr {
    border-top: 1px solid var(--border);
    white-space: nowrap;
  }

  tbody th {
    color: var(--text);
    font-weight: 550;
  }

  .marked {
    background: var(--accent-soft);
  }
</style>
