// Locks the page once its connection is lost, and then loads it again as the server has it.
const RETRY_MS = 1000

export default async ({session}) => {
  const notice = document.getElementById("disconnected")
  notice.showModal()
  for (;;) {
    await new Promise((resume) => setTimeout(resume, RETRY_MS))
    const answer = await fetch("/static/js/bokeh.min.js", {method: "HEAD", cache: "no-store"})
      .catch(() => null)
    if (answer?.ok) {
      return location.replace(`/?bokeh-session-id=${session}`)
    }
    if (answer?.status == 403) {
      notice.textContent = "The command has been started again. Open the address that it printed."
    }
  }
}
