// The websocket of one study. It reconnects by itself, and the server opens every connection with a
// snapshot, so nothing that happened in between is missed.

import { hasEnded, whyNoAnswer } from "./connection.js";

const PING_MS = 5000;
const SILENCE_MS = 2 * PING_MS;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
const ACCESS_ENDED = 4403;

/** Calls `onUpdate` with every update, and `onConnection` with a state of connection.js. */
export function follow(path, { onUpdate, onConnection }) {
  const url = new URL(path, location.href);
  url.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  let retryMs = FIRST_RETRY_MS;

  function connect() {
    const socket = new WebSocket(url);
    let unansweredMs = 0;
    let wasHeard = false;

    // A link that died without closing (a sleeping laptop, a dropped VPN) shows only as silence.
    const pinger = setInterval(() => {
      if (unansweredMs >= SILENCE_MS) return reconnect();
      unansweredMs += PING_MS;
      if (socket.readyState === WebSocket.OPEN) socket.send("ping");
    }, PING_MS);

    async function reconnect({ code } = {}) {
      clearInterval(pinger);
      socket.onmessage = socket.onclose = null;
      socket.close();
      if (code === ACCESS_ENDED) return onConnection((await whyNoAnswer()) === "deleted" ? "deleted" : "signed-out");
      onConnection("lost");
      // A browser does not tell a refused handshake from a server that is down.
      const state = wasHeard ? "lost" : await whyNoAnswer();
      if (hasEnded(state)) return onConnection(state);
      setTimeout(connect, retryMs * (1 + Math.random() / 2));
      retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
    }

    socket.onmessage = (event) => {
      unansweredMs = 0;
      wasHeard = true;
      retryMs = FIRST_RETRY_MS;
      onConnection("connected");
      const message = JSON.parse(event.data);
      if (message.type === "update") onUpdate(message);
    };
    socket.onclose = reconnect;
  }

  connect();
}
