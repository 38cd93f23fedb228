! What Python calls through f90wrap, beside umat itself: plain arrays in, plain arrays out.
module critplane_api
  use critplane_kinds, only: dp
  use critplane_checks, only: check_input
  use critplane_driver, only: move_to
  use critplane_mixed_control, only: point_t
  use critplane_model, only: model_t, model_from
  use critplane_state, only: state_from, store_state
  implicit none
  private
  public :: input_fault, follow_rows

contains

  ! The message with which umat would end a job, or blanks.
  subroutine input_fault(props, nstatv, message)
    real(dp), intent(in) :: props(:)
    integer, intent(in) :: nstatv
    character(len=160), intent(out) :: message
    logical :: valid

    call check_input(props, nstatv, valid, message)
    if (valid) message = ""
  end subroutine input_fault

  ! Take each point through its goals(6, rows, points): a stress where by_stress is 1, else a strain.
  ! `carried` takes the stress, the strain and STATEV of each point from one call to the next.
  ! frames(16, rows, points) gets stress, strain, p, q, Ynp and Phi_T; `reached` counts its rows.
  subroutine follow_rows(props, by_stress, goals, carried, frames, reached)
    real(dp), intent(in) :: props(:), goals(:, :, :)
    integer, intent(in) :: by_stress(6)
    real(dp), intent(inout) :: carried(:, :), frames(:, :, :)
    integer, intent(inout) :: reached(:)
    type(model_t) :: model
    type(point_t) :: point
    real(dp) :: stride
    integer :: i, row
    logical :: arrived

    call model_from(props, model)
    do i = 1, size(goals, 3)
      point%stress = carried(1:6, i)
      point%strain = carried(7:12, i)
      call state_from(carried(13:, i), size(model%laws), point%state)
      stride = 0.1_dp * model%y0 / model%three_g
      do row = 1, size(goals, 2)
        call move_to(model, by_stress /= 0, goals(:, row, i), point, stride, arrived)
        if (.not. arrived) exit
        frames(1:6, row, i) = point%stress
        frames(7:12, row, i) = point%strain
        frames(13:16, row, i) = [point%state%p, point%state%q, point%state%y_np, point%state%phi_t]
      end do
      reached(i) = row - 1
      carried(1:6, i) = point%stress
      carried(7:12, i) = point%strain
      call store_state(point%state, carried(13:, i))
    end do
  end subroutine follow_rows

end module critplane_api
