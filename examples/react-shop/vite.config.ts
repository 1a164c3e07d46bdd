import { defineConfig } from 'vite';

export default defineConfig({
  // The linked beanbus would otherwise bring the repository's own copies.
  resolve: { dedupe: ['react', 'react-dom', 'react-router', 'rxjs'] },
  preview: { host: '127.0.0.1', headers: { 'Content-Security-Policy': "default-src 'self'; img-src 'self' data:" } },
});
