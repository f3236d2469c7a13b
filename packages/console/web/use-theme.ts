import { useEffect, useState } from 'preact/hooks'

export type Theme = 'light' | 'dark'

const KEY = 'onceward.theme'
const system = matchMedia('(prefers-color-scheme: dark)')
const systemTheme = (): Theme => (system.matches ? 'dark' : 'light')

/** A browser may refuse access to local storage. The chosen theme then lasts only until the page is reloaded. */
function stored<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage)
  } catch {
    return undefined
  }
}

/** Follows the system's theme, until the user chooses the other one. */
export function useTheme(): [Theme, () => void] {
  const [theme, setTheme] = useState<Theme>(() => {
    const chosen = stored((storage) => storage.getItem(KEY))
    return chosen === 'light' || chosen === 'dark' ? chosen : systemTheme()
  })
  useEffect(() => {
    const follow = (): void => void (stored((storage) => storage.getItem(KEY)) || setTheme(systemTheme()))
    system.addEventListener('change', follow)
    return () => system.removeEventListener('change', follow)
  }, [])
  // Set before the charts draw, since they read their colours from the page.
  document.documentElement.dataset.theme = theme
  const toggle = (): void => {
    const other = theme === 'dark' ? 'light' : 'dark'
    stored((storage) => (other === systemTheme() ? storage.removeItem(KEY) : storage.setItem(KEY, other)))
    setTheme(other)
  }
  return [theme, toggle]
}
