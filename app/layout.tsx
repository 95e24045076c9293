import inter from '@fontsource-variable/inter/files/inter-latin-wght-normal.woff2';
import mono from '@fontsource-variable/jetbrains-mono/files/jetbrains-mono-latin-wght-normal.woff2';
import type { ReactNode } from 'react';
import { preload } from 'react-dom';
import { APPLY_SAVED_THEME } from '@/components/shell/theme';
import './globals.css';

export default function Layout({ children }: { children: ReactNode }): ReactNode {
  // A font that arrives after the first rows has them laid out twice.
  for (const font of [inter, mono]) preload(font, { as: 'font', type: 'font/woff2', crossOrigin: '' });
  return (
    <html lang="en" suppressHydrationWarning>
      <head>
        <script dangerouslySetInnerHTML={{ __html: APPLY_SAVED_THEME }} />
      </head>
      <body>{children}</body>
    </html>
  );
}
