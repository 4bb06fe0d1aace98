<script lang="ts"></script>

<span aria-hidden="true"></span>

<style>
  /* It turns in steps: without a GPU, a smooth turn would repaint sixty times a second. */
  span {
    display: inline-block;
    flex: none;
    width: 1.1em;
    height: 1.1em;
    border: 0.14em solid var(--border-strong);
    border-top-color: var(--accent);
    border-radius: 50%;
    animation: turn 1s steps(12) infinite;
  }

  @keyframes turn {
    to {
      rotate: 1turn;
    }
  }

  @media (prefers-reduced-motion) {
    span {
      animation: none;
    }
  }
</style>
