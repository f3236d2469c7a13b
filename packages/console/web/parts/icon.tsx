const PATHS = {
  check: 'M5 12.5l4.5 4.5L19 7.5',
  alert: 'M12 6v7.5M12 18v.01',
  cross: 'M7 7l10 10M17 7L7 17',
  pause: 'M9 6v12M15 6v12',
  stop: 'M7 7h10v10H7z',
  wait: 'M12 7.5V12l3 2M12 3a9 9 0 100 18 9 9 0 000-18',
  flow: 'M3 9h5v6H3zM16 4h5v6h-5zM16 14h5v6h-5zM8 12h4m4-5h-4v10h4',
  unplugged: 'M3 12h4m10 0h4M10 8H7v8h3M14 8h3v8h-3',
  sun: 'M12 8a4 4 0 100 8 4 4 0 000-8M12 2.5V4m0 16v1.5M2.5 12H4m16 0h1.5M5.3 5.3l1 1m11.4 11.4l1 1m0-13.4l-1 1M6.3 17.7l-1 1',
  moon: 'M20 14.5A8.5 8.5 0 019.5 4a8.5 8.5 0 1010.5 10.5',
}

export type IconName = keyof typeof PATHS

export const Icon = ({ name }: { name: IconName }) => (
  <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
)
